import { readFileSync } from 'node:fs';
import { expect, expectAccessible, openFixture, test } from './support';

const openMenu = (page) => page.getByRole('button', { name: 'Export' }).click();

test('the Export menu saves each format', async ({ page }) => {
  await openFixture(page);
  for (const [item, name, start] of [
    ['Topology SVG', 'pci-topology.svg', '<svg'],
    ['Topology PNG', 'pci-topology.png', 'PNG'],
    ['Topology DOT', 'pci.dot', 'digraph'],
    ['Address map PNG', 'pci-map.png', 'PNG'],
    ['Inventory CSV', 'pci.csv', 'address,'],
    ['Findings Markdown', 'pci-findings.md', '# PCI findings'],
  ]) {
    await openMenu(page);
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.getByRole('menuitem', { name: item }).click(),
    ]);
    expect(download.suggestedFilename()).toBe(name);
    expect(readFileSync(await download.path(), 'latin1').slice(0, 20)).toContain(start);
  }
});

test('the top bar and the menu fit a phone', async ({ page }) => {
  await openFixture(page);
  await page.setViewportSize({ width: 390, height: 700 });
  await expect(page.getByRole('button', { name: 'Share' })).toBeInViewport({ ratio: 1 });
  await openMenu(page);
  await expect(page.getByRole('menu')).toBeInViewport({ ratio: 1 });
  await expectAccessible(page);
});

test('the address map is exported as reallocated while that is on screen', async ({ page }) => {
  await openFixture(page);
  await page.getByRole('button', { name: 'Reallocate' }).click();
  await expect(page.getByRole('heading', { name: 'Reallocated' })).toBeVisible();
  await openMenu(page);
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('menuitem', { name: 'Address map SVG' }).click(),
  ]);
  expect(readFileSync(await download.path(), 'utf8')).toContain('Memory map: pci.txt, reallocated');
});
