import { defineConfig } from 'vitest/config';

/** Tests that need something from outside are named NAME.<need>.test.ts, and have a script of their own. */
const NEEDS = ['shared', 'redis', 'kernel', 'browser'];
const pattern = (need: string) => `tests/**/*.${need}.test.ts`;
const outside = NEEDS.map(pattern);

/** Only these replace modules or the environment. The rest share what they load, which saves a third of the time. */
const MOCKING = 'tests/confirm/*.test.ts';

export default defineConfig({
  test: {
    testTimeout: 120_000,
    maxWorkers: '100%',
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['tests/**/*.test.ts'], exclude: [...outside, MOCKING], isolate: false },
      },
      { extends: true, test: { name: 'unit-isolated', include: [MOCKING], exclude: outside } },
      ...NEEDS.map((name) => ({ extends: true as const, test: { name, include: [pattern(name)] } })),
    ],
  },
});
