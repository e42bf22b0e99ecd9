import { readFileSync } from 'node:fs';
import { expect, expectAccessible, paste, start, test, topology } from './support';

const editor = (page) => page.getByRole('textbox', { name: 'Machine description' });
const status = (page) => page.getByRole('region', { name: 'Description' }).getByRole('status');

async function buildMachine(page) {
  await start(page);
  await page.getByRole('button', { name: 'Build a machine' }).click();
  await editor(page).click();
  await page.keyboard.press('Control+End');
}

test('the picture follows the typing, and keeps the last good machine', async ({ page }) => {
  await buildMachine(page);
  await page.keyboard.insertText('  - part: e1000');
  await expect(topology(page)).toContainText('82540EM');
  await expect(editor(page)).toBeFocused();
  await page.keyboard.type('/');
  await expect(status(page)).toContainText('Line 27: There is no part “e1000/”');
  await expect(topology(page)).toContainText('82540EM');
  await expectAccessible(page);
});

test('a part is completed, a paste stays in the editor, and the text is saved', async ({ page }) => {
  await buildMachine(page);
  await paste(page, '  - part: sriov');
  await page.keyboard.type('-');
  await page.getByRole('option', { name: /^sriov-nic/ }).click();
  const download = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Save the description' }).click();
  expect(readFileSync(await (await download).path(), 'utf8')).toMatch(/pcilens: 1[^]* {2}- part: sriov-nic$/);
});
