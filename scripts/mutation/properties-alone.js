import { readFileSync } from 'node:fs';

/** A measurement, and no gate: what the properties catch with no example and no recorded trace. */
export default {
  ...JSON.parse(readFileSync('stryker.conf.json', 'utf8')),
  mutate: ['models/**/*.ts'],
  resident: { tests: ['tests/rules/properties.test.ts'] },
  thresholds: { break: null },
};
