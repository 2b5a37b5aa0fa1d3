import { writeFileSync } from 'node:fs';
import { ASYNC_METHODS_FILE, renderAsyncMethods } from './async-methods.js';
import { REFERENCE_FILE, renderReference } from './reference.js';

writeFileSync(REFERENCE_FILE, renderReference());
writeFileSync(ASYNC_METHODS_FILE, renderAsyncMethods());
