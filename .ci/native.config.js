// The kernel tests, in workers that CHIRPD_TEST_NODE starts: a Node under a sanitizer or an emulator.
import { mergeConfig } from 'vitest/config';
import base from '../vitest.config.js';

process.execPath = process.env.CHIRPD_TEST_NODE;
const config = mergeConfig(base, { test: { pool: 'forks', testTimeout: 900_000 } });
config.test.include = ['test/kernels/*.test.ts'];
export default config;
