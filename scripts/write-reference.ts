import { writeFileSync } from 'node:fs';
import { REFERENCE_FILE, renderReference } from './reference.js';

writeFileSync(REFERENCE_FILE, renderReference());
