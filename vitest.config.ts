import { defineConfig } from 'vitest/config';

/** Tests that need something from outside are named NAME.<need>.test.ts, and have a script of their own. */
const NEEDS = ['shared', 'redis', 'kernel', 'browser'];
const pattern = (need: string) => `tests/**/*.${need}.test.ts`;

export default defineConfig({
  test: {
    testTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'unit', include: ['tests/**/*.test.ts'], exclude: NEEDS.map(pattern) } },
      ...NEEDS.map((name) => ({ extends: true as const, test: { name, include: [pattern(name)] } })),
    ],
  },
});
