/** Import `test` from here: it fails on a console error, an uncaught error or a request to another origin. */
import AxeBuilder from '@axe-core/playwright';
import { test as base, expect } from '@playwright/test';
import { readFileSync } from 'node:fs';

export { expect };

export const test = base.extend({
  /** Watches one more browser context until the test ends. */
  watch: async ({ baseURL }, use) => {
    const faults = [];
    await use((context) => {
      context.on('console', (message) => message.type() === 'error' && faults.push(`console: ${message.text()}`));
      context.on('weberror', (event) => faults.push(`uncaught: ${event.error().message}`));
      context.on('request', (request) => {
        if (new URL(request.url()).origin !== new URL(baseURL).origin) faults.push(`request: ${request.url()}`);
      });
      return context;
    });
    expect(faults).toEqual([]);
  },
  context: ({ context, watch }, use) => use(watch(context)),
  /** A page in another browser context, which shares nothing with `page`. */
  freshPage: async ({ browser, watch }, use) => {
    const context = watch(await browser.newContext());
    await use(await context.newPage());
    await context.close();
  },
});

export const fixture = (name) => readFileSync(new URL(`../test/fixtures/${name}`, import.meta.url), 'utf8');

export const EXPANDERS = 'q35-expanders/lspci-nnvvvxxxx.txt';

/** QEMU's own account of that machine, or of one function such as `41:00.0`. */
export const { functions } = JSON.parse(fixture('q35-expanders/state.json'));
export const stateOf = (address) => functions.find((fn) => fn.address === `0000:${address}`);

export const outline = (page) => page.getByRole('tree', { name: 'Functions' });
export const row = (page, address) => outline(page).getByRole('treeitem', { name: address });
export const selectedRow = (page) => outline(page).getByRole('treeitem', { selected: true });
export const inspector = (page) => page.getByRole('region', { name: 'Inspector' });
export const topology = (page) => page.getByRole('group', { name: /^Topology/ });

/** Loads the first screen, and waits until it takes drops: only then does it cancel `dragover`. */
export async function start(page) {
  await page.goto('/');
  await page.waitForFunction(() => !dispatchEvent(new DragEvent('dragover', { cancelable: true })));
  await page.dispatchEvent('body', 'dragleave');
}

export async function dropFile(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const data = new DataTransfer();
      data.items.add(new File([text], name));
      return data;
    },
    [name, text],
  );
  for (const type of ['dragover', 'drop']) await page.dispatchEvent('body', type, { dataTransfer });
}

export function paste(page, text) {
  return page.evaluate((text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', text);
    const event = new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true });
    document.activeElement.dispatchEvent(event);
  }, text);
}

export async function openFixture(page, name = EXPANDERS) {
  await start(page);
  await dropFile(page, 'pci.txt', fixture(name));
  await expect(topology(page)).toBeVisible();
}

export async function expectAccessible(page) {
  test.slow();
  // Contrast cannot be judged while something fades in.
  await page.waitForFunction(() => document.getAnimations().every(({ playState }) => playState !== 'running'));
  // The page has no frames, so axe needs no second page to gather results in.
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  const found = violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id} ${node.html} ${node.failureSummary}`));
  expect.soft(found).toEqual([]);
}
