// A progress bar on a terminal. It is drawn from callbacks, since a solve leaves no turn for timers.

import type { Progress } from '../method/driver.js';

const BAR_WIDTH = 20;
const QUIET_MS = 150;
const REDRAW_MS = 80;
/** How many of the last steps show the rate of convergence. */
const WINDOW = 12;
const CLEAR_LINE = '\r\x1b[K';

let isShown = false;

/** Makes way for other output. */
export function clearProgress(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
}

function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Gives a function that shows a share of the work as done, with the seconds left if they are known. */
function bar(): (label: string, share: number, secondsLeft: number, detail?: string) => void {
  const { stderr } = process;
  let next = performance.now() + QUIET_MS;
  return (label, share, secondsLeft, detail = '') => {
    if (!stderr.isTTY || process.env.TERM === 'dumb' || performance.now() < next) return;
    next = performance.now() + REDRAW_MS;
    const done = Math.round(BAR_WIDTH * share);
    const left = Number.isFinite(secondsLeft) ? `${formatDuration(secondsLeft)} left` : '';
    const gauge =
      share > 0
        ? `${'█'.repeat(done)}${'░'.repeat(BAR_WIDTH - done)} ${Math.floor(100 * share)}%  ${left}`
        : '';
    const line = `${label} ${gauge}  ${detail}`;
    stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
    isShown = true;
  };
}

/** For work that knows its share. */
export function shareProgress(label: string): (share: number) => void {
  const [show, started] = [bar(), performance.now()];
  return (share) =>
    show(label, share, (((performance.now() - started) / 1000) * (1 - share)) / share);
}

/** For frames whose number may not be known: `hear` takes the share that has been read, if any reader knows it. */
export function frameProgress(): {
  hear: (share: number) => void;
  count: (frames: number) => void;
} {
  const [show, started] = [bar(), performance.now()];
  let share = 0;
  return {
    hear: (read) => (share = read),
    count: (frames) =>
      show(
        'frames',
        share,
        (((performance.now() - started) / 1000) * (1 - share)) / share,
        `frame ${frames}`,
      ),
  };
}

/** How many more steps it takes if the residual keeps falling as it did over `recent`. */
export function stepsLeft(recent: readonly Progress[]): number {
  const [first, last] = [recent[0], recent[recent.length - 1]];
  const most = last.maxIterations - last.iteration;
  const fall = Math.log(first.residual / last.residual) / (last.iteration - first.iteration);
  if (!(fall > 0) || last.tolerance === 0) return most;
  return Math.min(Math.max(Math.log(last.residual / last.tolerance) / fall, 1), most);
}

/** The share and the time are those of the current stage. */
export function solveProgress(timeLimit: unknown): (progress: Progress) => void {
  const show = bar();
  let recent: Progress[] = [];
  return (progress) => {
    const { method, stage, iteration, elapsed, residual } = progress;
    recent =
      iteration === 1 || stage !== recent.at(-1)?.stage
        ? [progress]
        : [...recent.slice(-WINDOW), progress];
    const steps = stepsLeft(recent);
    const seconds = (steps * (elapsed - recent[0].elapsed)) / (iteration - recent[0].iteration);
    const allowed = typeof timeLimit === 'number' ? Math.max(timeLimit - elapsed, 0) : Infinity;
    const label = stage === 'solve' ? method : `${method}, ${stage}`;
    show(
      label,
      iteration / (iteration + steps),
      Math.min(seconds, allowed),
      `step ${iteration}, residual ${residual.toExponential(1)}`,
    );
  };
}
