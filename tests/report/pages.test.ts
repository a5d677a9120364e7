import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { Simulation } from '../../models/simulation.ts';
import { MS } from '../../models/time.ts';
import { audit } from '../../src/audit/audit.ts';
import type { AuditResult, CutRateResult } from '../../src/audit/result.ts';
import { auditPage } from '../../src/report/audit-page.ts';
import { label } from '../../src/report/plot.ts';
import { Recording } from '../../src/report/recording.ts';
import { printable } from '../../src/report/text.ts';
import { run } from '../../src/run/run.ts';
import { RECORDINGS, scenarioOf, tempFile } from '../helpers.ts';
import { HOSTILE_NAMES, HOSTILE_SCENARIO, OWN_ELEMENTS } from './hostile.ts';

function parse(html: string) {
  const all = (selector: string) => [...parseHTML(html).document.querySelectorAll(selector)];
  expect(
    all('*')
      .map(({ localName }) => localName)
      .filter((name) => !OWN_ELEMENTS.has(name)),
  ).toEqual([]);
  expect(html).not.toMatch(/NaN|undefined|Infinity|(?!\n)[\p{Cc}\p{Bidi_Control}\ufffe]/u);
  return { all, texts: (selector: string) => all(selector).map(({ textContent }) => textContent) };
}

async function reportOf(scenario: string | object, options = {}) {
  const report = tempFile('run.html', '');
  await run(scenario, { ...options, report });
  return parse(readFileSync(report, 'utf8'));
}

describe("a run's page", () => {
  it('marks the longest wait where it was, and zooms in on it', async () => {
    const { all, texts } = await reportOf(join(RECORDINGS, '2.6.35/sleeper-monopoly-cut16.json'));
    expect(texts('p')[0]).toMatch(/The longest wait is that of "victim": 4.1\d s, from 1 s/);
    expect(texts('h2')).toEqual(['The whole run', 'Around the longest wait', 'Tasks']);
    const [mark] = all('[aria-description="the longest wait"] rect');
    const secondsPerPixel = 11 / 700;
    expect((Number(mark.getAttribute('x')) - 160) * secondsPerPixel).toBeCloseTo(1, 1);
    expect(Number(mark.getAttribute('width')) * secondsPerPixel).toBeCloseTo(4.17, 1);
    expect(all('svg[aria-label="Vruntimes"]')).toHaveLength(2);
  });

  it('keeps hostile names as text', async () => {
    const { texts } = await reportOf(HOSTILE_SCENARIO);
    for (const name of HOSTILE_NAMES.slice(1, 4)) {
      expect(texts('td')).toContain(name);
      expect(texts('svg text')).toContain(name);
    }
  });

  it('says when nothing waited, and when nothing was checked or a property was violated', async () => {
    const alone = await reportOf(
      { tasks: { a: { policy: 'SCHED_FIFO', run: 10, sleep: 990 } } },
      { duration: '10ms', check: false },
    );
    expect([alone.texts('p')[0], alone.texts('.badge')]).toEqual([
      expect.stringContaining('No task waited'),
      ['unchecked'],
    ]);
    const deadlock = { a: { lock: 'x', sleep: 10, lock1: 'y' }, b: { lock: 'y', sleep: 10, lock1: 'x' } };
    expect((await reportOf({ tasks: deadlock }, { duration: '10ms' })).texts('.badge')).toEqual(['violated']);
  });

  it('draws as much running and waiting as there was', () => {
    const simulation = new Simulation(
      scenarioOf({ a: { run: 7000 }, b: { priority: 5, run: 7000 }, c: { run: 7000 } }),
    );
    const recording = new Recording(simulation, ['a', 'b'], { fromNs: 0, toNs: 1000 * MS });
    simulation.run([recording]);
    const totalMs = (buckets: Float64Array): number =>
      (buckets.reduce((sum, each) => sum + each) * recording.bucketNs) / MS;
    const cpuMs = [...simulation.threads.values()].map(({ cpuNs }) => cpuNs / MS);
    [...recording.lanes, recording.others].forEach(({ running }, index) =>
      expect(totalMs(running)).toBeCloseTo(cpuMs[index]),
    );
    expect(totalMs(recording.lanes[1].waiting)).toBeCloseTo(1000 - cpuMs[1]);
  });
});

describe("an audit's page", async () => {
  const result = await audit({ scenario: HOSTILE_SCENARIO, cutRate: [1, 4, 32], budget: '1s', runs: 1 });
  const changed = (change: (each: CutRateResult) => object): AuditResult => ({
    ...result,
    cutRates: result.cutRates.map((each) => ({ ...each, ...change(each) })),
  });

  it('puts each witness and bound on its side of the budget, and keeps names as text', () => {
    const { all, texts } = parse(auditPage(changed(({ cutRate }) => ({ boundUs: cutRate * 500_000 }))));
    const budgetY = Number(all('[aria-description="the budget"] line')[0].getAttribute('y1'));
    const isOver = (what: string) =>
      all(`[aria-description="the ${what}"] circle`).map((dot) => Number(dot.getAttribute('cy')) < budgetY);
    expect(isOver('bounds')).toEqual([false, true, true]);
    expect(isOver('witnesses')).toEqual([false, false, false]);
    expect(texts('td .badge')).toEqual(result.cutRates.map(({ verdict }) => verdict));
    expect(texts('figcaption')).toEqual([expect.stringContaining('The risk'), expect.stringContaining('The gain')]);
    expect(Object.keys(JSON.parse(texts('pre')[0] ?? '').tasks)).toEqual(HOSTILE_NAMES);
  });

  it('shows a wait without end, a missing bound and a broken one', () => {
    const violations = [{ property: 'tree-invariants', message: HOSTILE_NAMES[0] }];
    const dire = ({ worst }: CutRateResult) => ({
      verdict: 'unsafe',
      worst: { ...worst, endless: true },
      boundUs: null,
      boundBroken: true,
      violations,
    });
    const { all, texts } = parse(auditPage(changed(dire)));
    expect(all('[aria-description="waits without end"] path')).toHaveLength(3);
    expect(texts('svg text')).toContain('no bound holds');
    expect(texts('li .badge')).toEqual(['bound broken', 'violated', 'violated', 'violated']);
  });

  it('has only the budget to draw after an early interruption', () => {
    const { cutRates, ...rest } = changed(() => ({
      verdict: 'undecided',
      worst: null,
      gain: null,
      boundUs: null,
      whyNoBound: 'none',
    }));
    const { all, texts } = parse(auditPage({ ...rest, cutRates: cutRates.slice(0, 1), interrupted: true }));
    expect([all('figure').length, all('circle').length]).toEqual([1, 0]);
    expect(texts('p').join()).toContain('interrupted');
  });
});

it('a name cannot command a terminal, or turn the text around it', () => {
  expect(printable('a\u001b[2J\n\u202eb')).toBe('a\\x1b[2J\\x0a\\u202eb');
});

it('a label is cut to the width of its margin', () => {
  expect(['a'.repeat(19), 'a'.repeat(20), '音'.repeat(10)].map(label)).toEqual([
    'a'.repeat(19),
    `${'a'.repeat(18)}…`,
    `${'音'.repeat(9)}…`,
  ]);
});
