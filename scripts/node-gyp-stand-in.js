#!/usr/bin/env node
// prebuildify only calls node-gyp. This builds with cmake-js, and leaves the binary where node-gyp would.

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon, ROOT } from './toolchain.js';

const BINARY = join('build', 'Release', 'lowrank.node');

if (!buildAddon()) process.exit(1);
cpSync(join(ROOT, BINARY), BINARY);
