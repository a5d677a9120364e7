/** @type {import('schedspec').PropertyDefinition[]} */
export const properties = [
  {
    name: 'credit-is-short',
    statement: 'What a woken task is behind min_vruntime lasts no longer than half a latency does under CFS',
    workloads: 'sleepers',
    watch: ({ rq, exercise, violate }) => ({
      woke({ name, priority, entity }) {
        if (priority > 0 || entity.isIdlePolicy) return;
        const { cutRate, latencyNs } = rq.tunables;
        const behindNs = entity.queue.minVruntimeNs - entity.vruntimeNs;
        if (behindNs > 0) exercise();
        if (behindNs * cutRate > latencyNs / 2) violate(`"${name}" woke ${behindNs} ns behind at cut-rate ${cutRate}`);
      },
    }),
  },
];
