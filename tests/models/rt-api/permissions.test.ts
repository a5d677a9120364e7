import { describe, expect, it } from 'vitest';
import { KERNELS } from '../../../models/kernels/index.ts';
import { clampNice, setPriorityError, setSchedulerError } from '../../../models/rt-api/permissions.ts';

const FAIR = { policy: 'SCHED_OTHER', nice: 0, rtPriority: 0, resetsOnFork: false, hasExited: false } as const;
const OWNER = { isPrivileged: false, ownsTarget: true, rtPrioLimit: 0, niceLimit: 0 };
const ROOT = { isPrivileged: true, ownsTarget: false };
const fifo = (rtPriority: number) => ({ policy: 'SCHED_FIFO', rtPriority }) as const;
const IDLE = { policy: 'SCHED_IDLE' } as const;
const RESETS = { resetsOnFork: true };

describe('sched_setscheduler', () => {
  it.each([
    ['a thread that has exited', ROOT, { hasExited: true }, fifo(0), 'ESRCH'],
    ['priority 0', ROOT, {}, fifo(0), 'EINVAL'],
    ['priority 1', ROOT, {}, fifo(1), null],
    ['priority 99', ROOT, {}, fifo(99), null],
    ['priority 100, before any question of rights', {}, {}, fifo(100), 'EINVAL'],
    ['a fair policy with a priority', ROOT, {}, { rtPriority: 1 }, 'EINVAL'],
    ["another user's thread", { ownsTarget: false }, {}, {}, 'EPERM'],
    ['another fair policy', {}, {}, { policy: 'SCHED_BATCH' }, null],
    ['real-time without a limit', {}, {}, fifo(1), 'EPERM'],
    ['real-time at the limit', { rtPrioLimit: 10 }, {}, fifo(10), null],
    ['real-time past the limit', { rtPrioLimit: 10 }, {}, fifo(11), 'EPERM'],
    ['keeping a priority past the limit', {}, fifo(20), fifo(20), null],
    ['raising one', {}, fifo(20), fifo(21), 'EPERM'],
    ['another real-time policy without a limit', {}, fifo(20), { policy: 'SCHED_RR', rtPriority: 5 }, 'EPERM'],
    ['the same with any limit', { rtPrioLimit: 1 }, fifo(20), { policy: 'SCHED_RR', rtPriority: 5 }, null],
    ['leaving real-time', {}, fifo(20), {}, null],
    ['staying idle', {}, IDLE, IDLE, null],
    ['leaving idle without the right to its nice value', { niceLimit: 19 }, IDLE, {}, 'EPERM'],
    ['setting reset-on-fork', {}, {}, RESETS, null],
    ['keeping it', {}, RESETS, RESETS, null],
    ['clearing it', {}, RESETS, {}, 'EPERM'],
    ['clearing it with privilege', ROOT, RESETS, {}, null],
  ] as const)('answers %s', (_, credentials, target, request, error) => {
    for (const kernel of [KERNELS['2.6.35'], KERNELS['6.1']]) {
      expect(setSchedulerError(kernel, { ...OWNER, ...credentials }, { ...FAIR, ...target }, { ...FAIR, ...request })).toBe(error);
    }
  }); // prettier-ignore

  it.each([
    ['2.6.35', 'EPERM'],
    ['6.1', null],
  ] as const)('on %s, answers an owner who leaves idle with the right to its nice value', (name, error) => {
    expect(setSchedulerError(KERNELS[name], { ...OWNER, niceLimit: 20 }, { ...FAIR, ...IDLE }, FAIR)).toBe(error);
  });
});

describe('setpriority', () => {
  it('brings any number into range', () => {
    expect([-21, -20, 3, 19, 20].map(clampNice)).toEqual([-20, -20, 3, 19, 19]);
  });

  it.each([
    ['a thread that has exited', ROOT, { hasExited: true }, 0, 'ESRCH'],
    ['a privileged caller', ROOT, {}, -20, null],
    ["another user's thread", { ownsTarget: false }, {}, 5, 'EPERM'],
    ['the same value', {}, {}, 0, null],
    ['a higher value', {}, {}, 1, null],
    ['a lower value', {}, {}, -1, 'EACCES'],
    ['one at the limit', { niceLimit: 25 }, {}, -5, null],
    ['one past the limit', { niceLimit: 25 }, {}, -6, 'EACCES'],
    ['one that is in the limit once it is in range', { niceLimit: 40 }, {}, -30, null],
  ] as const)('answers %s', (_, credentials, target, nice, error) => {
    expect(setPriorityError({ ...OWNER, ...credentials }, { ...FAIR, ...target }, nice)).toBe(error);
  });
});
