import { afterAll } from 'vitest';
import { cleanUp } from './system.mjs';

afterAll(cleanUp);
