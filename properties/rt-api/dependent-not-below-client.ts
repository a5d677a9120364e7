import type { Judge, Property } from '../property.ts';
import { type Books, type Checks, describe, withBooks } from './books.ts';
import { commandScenarios } from './commands.ts';

function checks(books: Books, judge: Judge): Checks {
  const settled = (): void => {
    const levels = books.entitlements();
    for (const { task: client, services } of books.accounts.values()) {
      const level = levels.get(client) ?? 0;
      for (const service of level > 0 ? services : []) {
        if (service === client || books.accounts.get(service)?.isSystem !== false) continue;
        judge.exercised++;
        if (service.rtPriority >= level) continue;
        judge.violate(
          `"${service.name}" runs as ${describe(service)}, below the ${level} of its client "${client.name}"`,
        );
      }
    }
  };
  return { settled };
}

export const dependentNotBelowClient: Property = {
  name: 'dependent-not-below-client',
  statement: 'A declared service runs at no less than the priority that any of its clients has through the API',
  assumptions: 'The service is not a system thread',
  scenarios: commandScenarios,
  watch: withBooks(checks),
};
