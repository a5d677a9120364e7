import { describe, expect, it } from 'vitest';
import { setScheduler } from '../../../models/change-task.ts';
import { APPROVED, Phone } from './phone.ts';

describe('a claim', () => {
  it('is taken, changed on the fly and given up', () => {
    const phone = new Phone();
    expect(phone.request('a', 10).status).toBe('ok');
    expect(phone.scheduling).toEqual({ a: 'FIFO 10' });
    phone.request('a', 30, { policy: 'SCHED_RR' });
    expect(phone.scheduling).toEqual({ a: 'RR 30' });
    phone.request('a', 30);
    expect(phone.scheduling).toEqual({ a: 'FIFO 30' });
    phone.request('a', 5);
    expect(phone.scheduling).toEqual({ a: 'FIFO 5' });
    expect(phone.call('a', 'release').status).toBe('ok');
    expect(phone.scheduling).toEqual({});
  });

  it.each([
    ['SCHED_OTHER', -7, { nice: -7, rtPriority: 0 }],
    ['SCHED_BATCH', 12, { nice: 12, rtPriority: 0 }],
    ['SCHED_IDLE', 0, { nice: 0, rtPriority: 0 }],
    ['SCHED_RR', 20, { nice: 0, rtPriority: 20 }],
  ])('leaves a thread of %s as it was', (policy, priority, before) => {
    const phone = new Phone({ tasks: { a: { policy, priority } } });
    phone.request('a', 40);
    expect(phone.attributes('a')).toMatchObject({ policy: 'SCHED_FIFO', priority: 40, resetsOnFork: true });
    phone.call('a', 'release');
    expect(phone.attributes('a')).toMatchObject({ policy, ...before, resetsOnFork: false });
  });

  it.each([10, 20])('of %d leaves alone a thread that has 20 of its own', (priority) => {
    const phone = new Phone({ tasks: { a: { policy: 'SCHED_RR', priority: 20 } } });
    expect(phone.request('a', priority).status).toBe('ok');
    expect(phone.scheduling).toEqual({ a: 'RR 20' });
  });

  it('does not undo a change that was made from outside meanwhile', () => {
    const phone = new Phone();
    phone.request('a', 10);
    setScheduler(phone.simulation.machine.rq, phone.thread('a'), 'SCHED_RR', 60);
    phone.call('a', 'release');
    expect(phone.scheduling).toEqual({ a: 'RR 60' });
  });

  it('is forgotten once it is given up', () => {
    const phone = new Phone();
    phone.request('a', 10);
    phone.call('a', 'release');
    setScheduler(phone.simulation.machine.rq, phone.thread('a'), 'SCHED_FIFO', 10);
    phone.request('a', 20);
    phone.call('a', 'release');
    expect(phone.scheduling).toEqual({ a: 'FIFO 10' });
  });
});

describe('services', () => {
  it('follow their client along a chain and around a cycle', () => {
    const phone = new Phone({ apps: { a: { ...APPROVED, dependsOn: ['server'] }, server: { dependsOn: ['codec'] } } });
    phone.call('codec', 'depend', 'a');
    expect(phone.scheduling).toEqual({});
    phone.request('a', 10);
    expect(phone.scheduling).toEqual({ a: 'FIFO 10', server: 'FIFO 10', codec: 'FIFO 10' });
    phone.call('a', 'release');
    expect(phone.scheduling).toEqual({});
  });

  it('are added and dropped one at a time while the claim is held', () => {
    const phone = new Phone();
    phone.request('a', 10);
    phone.call('a', 'depend', 'server');
    phone.call('a', 'depend', 'codec');
    expect(phone.scheduling).toEqual({ a: 'FIFO 10', server: 'FIFO 10', codec: 'FIFO 10' });
    phone.call('a', 'undepend', 'server');
    expect(phone.scheduling).toEqual({ a: 'FIFO 10', codec: 'FIFO 10' });
  });

  const shared = (): Phone => {
    const phone = new Phone();
    for (const app of ['a', 'b']) phone.call(app, 'depend', 'server');
    return phone;
  };

  it.each(['release', 'die'] as const)('that are shared keep the higher priority until both clients %s', (call) => {
    const phone = shared();
    phone.request('a', 30);
    phone.request('b', 20, { policy: 'SCHED_RR' });
    expect(phone.scheduling).toEqual({ a: 'FIFO 30', b: 'RR 20', server: 'FIFO 30' });
    phone.call('a', call);
    expect(phone.scheduling).toEqual({ b: 'RR 20', server: 'RR 20' });
    phone.call('b', call);
    expect(phone.scheduling).toEqual({});
  });

  it('take the policy of the older of two equal claims', () => {
    const phone = shared();
    phone.request('a', 20, { policy: 'SCHED_RR' });
    phone.request('b', 20);
    expect(phone.scheduling.server).toBe('RR 20');
    phone.request('a', 20, { policy: 'SCHED_RR' });
    expect(phone.scheduling.server).toBe('FIFO 20');
  });

  it('end a chain when they die, and can be named no more', () => {
    const phone = new Phone({ apps: { a: { ...APPROVED, dependsOn: ['server'] }, server: { dependsOn: ['codec'] } } });
    phone.request('a', 10);
    phone.call('server', 'die');
    expect(phone.scheduling).toEqual({ a: 'FIFO 10' });
    expect(phone.call('b', 'depend', 'server')).toMatchObject({ status: 'ESRCH', reason: '"server" is not alive' });
    expect(phone.request('a', 20).status).toBe('ok');
  });

  it('are named by task, or by instance', () => {
    const phone = new Phone({ tasks: { server: { instance: 2 } } });
    phone.request('a', 10);
    phone.call('a', 'depend', 'server');
    phone.call('a', 'undepend', 'server-0');
    expect(phone.scheduling).toEqual({ a: 'FIFO 10', 'server-1': 'FIFO 10' });
  });
});

describe('approval', () => {
  it.each(['none', 'user-grants', 'user-refuses'])('is lacking with "%s" until someone gives it', (approval) => {
    const phone = new Phone({ apps: { a: { approval } } });
    expect(phone.request('a', 10)).toMatchObject({ status: 'not-approved', reason: 'it has no approval' });
    expect(phone.scheduling).toEqual({});
    expect(phone.call('system', 'grant', 'a').status).toBe('ok');
    expect(phone.request('a', 10).status).toBe('ok');
  });

  it('is lacking for a task that was never installed', () => {
    expect(new Phone().request('server', 1).status).toBe('not-approved');
  });

  it('ends at its priority, and a refusal keeps the claim that is held', () => {
    const phone = new Phone({ apps: { a: { ...APPROVED, maxPriority: 20 } } });
    expect(phone.request('a', 20).status).toBe('ok');
    expect(phone.request('a', 21)).toMatchObject({
      status: 'not-approved',
      reason: 'its approval ends at priority 20',
    });
    expect(phone.scheduling).toEqual({ a: 'FIFO 20' });
  });

  it('takes the claim and its services with it when it is revoked, but not when it is granted again', () => {
    const phone = new Phone({ apps: { a: { ...APPROVED, dependsOn: ['server'] } } });
    phone.request('a', 10);
    phone.request('b', 5);
    phone.call('system', 'grant', 'b');
    phone.call('system', 'revoke', 'a');
    expect(phone.scheduling).toEqual({ b: 'FIFO 5' });
    expect(phone.request('a', 10).status).toBe('not-approved');
  });

  it.each(['grant', 'revoke', 'show', 'hide'] as const)('is not for an app to %s', (call) => {
    const refusal = { status: 'not-the-user', reason: 'only a system thread acts for the user' };
    expect(new Phone().call('a', call, 'b')).toMatchObject(refusal);
  });

  it("of one instance beats its task's", () => {
    const phone = new Phone({ tasks: { a: { instance: 2 } }, apps: { 'a-1': { approval: 'none' } } });
    expect(['a-0', 'a-1'].map((app) => phone.request(app, 10).status)).toEqual(['ok', 'not-approved']);
  });
});

describe('a system thread', () => {
  it('is promoted neither for itself nor for a client, though its own services are', () => {
    const phone = new Phone({ apps: { system: { ...APPROVED, dependsOn: ['codec'] } } });
    const refusal = { status: 'system-thread', reason: 'a system thread cannot be promoted' };
    expect(phone.request('system', 10)).toMatchObject(refusal);
    phone.call('a', 'depend', 'system');
    phone.request('a', 10);
    expect(phone.scheduling).toEqual({ a: 'FIFO 10', codec: 'FIFO 10' });
  });

  it.each([
    ['system', ['ok', 'ok']],
    ['system-1', ['not-the-user', 'ok']],
  ])('can be named as "%s"', (name, statuses) => {
    const phone = new Phone({ tasks: { system: { instance: 2 } }, systemThreads: [name] });
    expect(['system-0', 'system-1'].map((caller) => phone.call(caller, 'hide', 'a').status)).toEqual(statuses);
  });
});

describe('a framework without CAP_SYS_NICE', () => {
  it('is held to its limit, and cannot clear reset-on-fork', () => {
    const phone = new Phone({ rtPrioLimit: 30 });
    const reason = 'the kernel will not move "a" from SCHED_OTHER to SCHED_FIFO 31';
    expect(phone.request('a', 31)).toMatchObject({ status: 'EPERM', reason });
    expect(phone.request('a', 30).status).toBe('ok');
    phone.call('a', 'release');
    expect(phone.attributes('a')).toMatchObject({ policy: 'SCHED_OTHER', resetsOnFork: true });
  });

  it('changes nothing when the kernel refuses one of the services', () => {
    const phone = new Phone({ rtPrioLimit: 30, tasks: { codec: { policy: 'SCHED_IDLE' } } });
    for (const service of ['server', 'codec']) phone.call('a', 'depend', service);
    expect(phone.request('a', 10).status).toBe('EPERM');
    expect(phone.scheduling).toEqual({ codec: 'IDLE 0' });
    phone.call('a', 'undepend', 'codec');
    expect(phone.scheduling).toEqual({ codec: 'IDLE 0' });
  });

  it('lets go even where the kernel refuses to follow', () => {
    const phone = new Phone({ rtPrioLimit: 30, apps: { a: { ...APPROVED, dependsOn: ['server'] } } });
    phone.request('a', 10);
    phone.request('b', 10);
    setScheduler(phone.simulation.machine.rq, phone.thread('server'), 'SCHED_IDLE', 0);
    expect(phone.call('b', 'release').status).toBe('ok');
    expect(phone.scheduling).toEqual({ a: 'FIFO 10', server: 'IDLE 0' });
  });
});

describe('the screen', () => {
  it('moves an app to the Batch queue and back to its own group, however often it is told', () => {
    const phone = new Phone({ tasks: { a: { taskgroup: '/apps' } } });
    const paths = (['show', 'hide', 'hide', 'show', 'show', 'hide'] as const).map((call) => {
      expect(phone.call('system', call, 'a').status).toBe('ok');
      return phone.thread('a').entity.queue.path;
    });
    const batch = '/bg_non_interactive';
    expect(paths).toEqual(['/apps', batch, batch, '/apps', '/apps', batch]);
  });

  it('leaves a claim alone', () => {
    const phone = new Phone();
    phone.request('a', 10);
    phone.call('system', 'hide', 'a');
    expect(phone.scheduling).toEqual({ a: 'FIFO 10' });
  });
});
