/**
 * MCFS with its two causes of starvation mended. docs/extending.md shows what that cures, and what it costs.
 *
 * @type {import('schedspec').KernelDefinition}
 */
export default {
  name: 'repaired-mcfs',
  base: '2.6.35',
  rules: ({ builtIn, calcDeltaFair }) => ({
    /** What the cut drops is carried to the next charge, so that no charge is too short to count. */
    vruntimeDeltaNs(queue, entity, deltaNs) {
      const { cutRate } = queue.tunables;
      const owedNs = calcDeltaFair(queue, entity, deltaNs) + entity.carry;
      entity.carry = owedNs % cutRate;
      return Math.floor(owedNs / cutRate);
    },

    /** The credit is cut too, so that it lasts no longer in real time than it does under CFS. */
    sleeperCreditNs: (queue, entity) => Math.floor(builtIn.sleeperCreditNs(queue, entity) / queue.tunables.cutRate),
  }),
};
