import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ROOT, tempFile, tempFolder } from '../helpers.ts';
import { HOSTILE_NAMES, HOSTILE_SCENARIO, OWN_ELEMENTS } from './hostile.ts';

const SCREENSHOTS = join(ROOT, 'reports/screenshots');
const folder = tempFolder();
const hostile = tempFile('<b>.json', HOSTILE_SCENARIO);
const PAGES = {
  run: ['run', join(ROOT, 'examples/rt-api/music-undeclared.json'), '--report', 'run.html'],
  'run-hostile': ['run', hostile, '--report', 'run-hostile.html'],
  audit: [
    'audit',
    '--cut-rate=1,2,4,8,16,32',
    '--budget=2s',
    '--tasks=2',
    '--runs=100',
    '--workers=1',
    '--report',
    'audit.html',
  ],
  'audit-hostile': ['audit', hostile, '--cut-rate=1..4', '--budget=20ms', '--runs=2', '--report', 'audit-hostile.html'],
  index: ['reproduce', '--quick', '--duration=2s', '--out', '.'],
};

let browser: Browser;
beforeAll(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  browser = await chromium.launch({ executablePath });
});
afterAll(() => browser.close());

/** Opens a file with the page's own policy off, which would hide a fetch or a script by blocking it. */
async function open(file: string, width = 1120): Promise<{ page: Page; troubles: string[] }> {
  const page = await browser.newPage({ viewport: { width, height: 800 }, bypassCSP: true, offline: true });
  const url = pathToFileURL(join(folder, file)).href;
  const troubles: string[] = [];
  page.on('request', (request) => request.url() !== url && troubles.push(`fetched ${request.url()}`));
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  await page.goto(url);
  return { page, troubles };
}

/** Labels that are cut off by the edge of their plot, or that lie on each other. */
function badLabels(): string[] {
  return [...document.querySelectorAll('svg')].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll('text')].map((text) => ({
      text: text.textContent,
      box: text.getBoundingClientRect(),
    }));
    const overlap = (a: DOMRect, b: DOMRect): boolean =>
      Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 &&
      Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    const isCut = (box: DOMRect): boolean =>
      box.left < frame.left - 1 ||
      box.right > frame.right + 1 ||
      box.top < frame.top - 1 ||
      box.bottom > frame.bottom + 1;
    return labels
      .filter(
        ({ text, box }) => text && (isCut(box) || labels.some((other) => other.box !== box && overlap(box, other.box))),
      )
      .map(({ text }) => text as string);
  });
}

describe.each(Object.entries(PAGES))('the page %s', (name, words) => {
  beforeAll(() => {
    const { status, stderr } = spawnSync(process.execPath, [join(ROOT, 'dist/src/bin.js'), ...words], {
      cwd: folder,
      encoding: 'utf8',
    });
    expect([0, 1, 3], stderr).toContain(status);
  }, 300_000);

  it('fetches nothing, raises no error, and has readable plots', async () => {
    const { page, troubles } = await open(`${name}.html`);
    mkdirSync(SCREENSHOTS, { recursive: true });
    await page.screenshot({ path: join(SCREENSHOTS, `${name}.png`), fullPage: true });
    const elements = await page.locator('*').evaluateAll((all) => all.map(({ localName }) => localName));
    expect(elements.filter((element) => !OWN_ELEMENTS.has(element))).toEqual([]);
    expect(await page.locator('figure svg:visible').count()).toBeGreaterThan(1);
    expect(await page.evaluate(badLabels)).toEqual([]);
    expect(troubles).toEqual([]);
  });

  it('fits a phone', async () => {
    const { page } = await open(`${name}.html`, 390);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  });
});

it('shows hostile names as they were written', async () => {
  const { page } = await open('run-hostile.html');
  expect(await page.title()).toBe('A run of <b>.json');
  expect(await page.locator('td:first-child').allInnerTexts()).toEqual(
    expect.arrayContaining(HOSTILE_NAMES.slice(0, 4)),
  );
});

it("opens an audit's reasons without a script", async () => {
  const { page } = await open('audit.html');
  await page.locator('summary').last().click();
  expect(await page.locator('details[open] pre').last().innerText()).toContain('"cutRate": 32');
});

it("opens each of reproduce's plots as a file of its own", async () => {
  const files = readdirSync(folder).filter((file) => file.endsWith('.svg'));
  expect(files).toHaveLength(6);
  for (const file of files) {
    const { page, troubles } = await open(file);
    expect(await page.evaluate(() => document.querySelectorAll('parsererror').length), file).toBe(0);
    expect([await page.evaluate(() => document.documentElement.localName), troubles]).toEqual(['svg', []]);
  }
});
