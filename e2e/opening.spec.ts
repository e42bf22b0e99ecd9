import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import {
  dropFile,
  EXPANDERS,
  expect,
  fixture,
  functions,
  inspector,
  openFixture,
  outline,
  paste,
  row,
  selectedRow,
  start,
  test,
  topology,
} from './support';

test('a dropped file shows every function that QEMU reports', async ({ page }) => {
  await openFixture(page);
  await expect(page.getByRole('banner')).toContainText(`pci.txt ${functions.length} functions`);
  for (const { address } of functions) await expect(row(page, address.slice(5))).toBeVisible();
});

test('pasted text opens', async ({ page }) => {
  const { length } = JSON.parse(fixture('pc-nested-bridges/state.json')).functions;
  await start(page);
  await paste(page, fixture('pc-nested-bridges/lspci-vvv.txt'));
  await expect(page.getByRole('banner')).toContainText(`pasted text ${length} functions`);
});

test('one pasted device opens in the inspector', async ({ page }) => {
  const devices = fixture('q35-expanders/lspci-vvv.txt').split('\n\n');
  await start(page);
  await paste(
    page,
    devices.find((text) => text.startsWith('81:00.0')),
  );
  await expect(inspector(page).getByRole('heading', { level: 2 })).toContainText('82574L');
});

const EXAMPLES = {
  'Accelerator server': 'accelerators',
  Workstation: 'workstation',
  'Arm server': 'arm-server',
  'Legacy PC': 'legacy-pc',
};

for (const [title, file] of Object.entries(EXAMPLES)) {
  test(`the example "${title}" opens with no overlapping text`, async ({ page }) => {
    const dump = gunzipSync(readFileSync(new URL(`../public/examples/${file}.lspci`, import.meta.url))).toString();
    await start(page);
    await page.getByRole('button', { name: title }).click();
    await expect(page.getByRole('banner')).toContainText(`${dump.match(/^\S+\.[0-7] /gm).length} functions`);
    await expect(topology(page)).toContainText('Root 00');
    expect(await topology(page).evaluate(overlappingText)).toEqual([]);
  });
}

async function overlappingText(drawing) {
  await document.fonts.ready;
  const labels = [...drawing.querySelectorAll('text')]
    .map((element) => ({ text: element.textContent.trim(), box: element.getBoundingClientRect() }))
    .filter(({ text }) => text);
  // A text's box includes the font's leading, which neighbouring lines may share.
  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > Math.min(a.height, b.height) / 4;
  return labels.flatMap((a, index) =>
    labels
      .slice(index + 1)
      .filter((b) => overlap(a.box, b.box))
      .map((b) => [a.text, b.text]),
  );
}

test('a file that is not PCI data is refused, and what was open stays open', async ({ page }) => {
  await openFixture(page);
  await row(page, '41:00.0').click();
  await dropFile(page, 'usb.txt', 'Bus 001 Device 001: ID 1d6b:0002 Linux Foundation 2.0 root hub\n');
  await expect(page.getByRole('alert')).toContainText(/lsusb.*lspci/);
  await expect(selectedRow(page)).toContainText('41:00.0');

  await row(page, '81:00.0').click();
  await expect(inspector(page)).toContainText('82574L');
  await page.getByRole('button', { name: 'Dismiss' }).click();
  await expect(page.getByRole('alert')).toBeHidden();
});

test('markup in a device name shows as text', async ({ page }) => {
  const name = '<img src=x onerror=alert(1)>';
  await start(page);
  await paste(
    page,
    `00:01.0 Ethernet controller: ${name}\n\tMemory at fe000000 (32-bit, non-prefetchable) [size=4K]\n`,
  );
  for (const view of [outline, topology, inspector]) await expect(view(page)).toContainText(name);
  await expect(page.getByRole('main').locator('img')).toHaveCount(0);

  await page.getByRole('tab', { name: 'Address map' }).click();
  await expect(page.getByRole('group', { name: 'Address map' })).toContainText(name);
  await expect(page.getByRole('main').locator('img')).toHaveCount(0);
});

test('warnings can be hidden, and stay in the list of sources', async ({ page }) => {
  await start(page);
  await dropFile(page, 'pci.txt', `Here is my machine\n\n${fixture(EXPANDERS)}`);
  await page.getByRole('button', { name: 'Hide the warnings' }).click();
  await expect(page.getByRole('region', { name: 'Warnings' })).toHaveCount(0);
  await page.getByRole('button', { name: /^pci\.txt/ }).click();
  await expect(page.getByRole('dialog')).toContainText('Skipped 1 line');
});
