import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished, vi } from 'vitest';
import { ROOT } from './files.js';

/** Starts a program that ends with the test. `says` waits for a pattern in its output. */
export function start(program, args, env = {}) {
  const child = spawn(program, args, { cwd: ROOT, env: { ...process.env, ...env } });
  const ended = once(child, 'close').then(([status]) => status);
  onTestFinished(async () => void (child.kill('SIGKILL'), await ended));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const find = (pattern) => {
    const found = pattern.exec(output);
    if (!found) throw new Error(`no ${pattern} in: ${output}`);
    return found;
  };
  const says = (pattern) => vi.waitFor(() => find(pattern), { timeout: 60_000, interval: 5 });
  return { child, ended, says, output: () => output };
}
