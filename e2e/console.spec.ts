import { expect, expectAccessible, inspector, openFixture, paste, row, test, topology } from './support';

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

const prompt = (page) => page.getByRole('textbox', { name: 'Command' });
const results = (page) => page.getByRole('log').locator('.result');
const mark = (page) => row(page, '81:00.0').getByRole('img', { name: 'changed' });
const busMaster = (page) => inspector(page).getByRole('listitem').filter({ hasText: 'Bus Master' });

async function openConsole(page) {
  await openFixture(page);
  await row(page, '81:00.0').click();
  await page.getByRole('button', { name: 'Console', exact: true }).click();
  await expect(prompt(page)).toBeFocused();
}

async function enter(page, line) {
  await prompt(page).fill(line);
  await prompt(page).press('Enter');
}

test('a write shows in every view, travels in a link and is undone', async ({ page, freshPage }) => {
  await openConsole(page);
  await enter(page, '$ sudo setpci -s 81:00.0 COMMAND=0000:0004');
  await expect(mark(page)).toBeVisible();
  await expect(topology(page).locator('title', { hasText: 'Changed' })).toHaveCount(1);
  await expect(busMaster(page)).toContainText('changed');
  await expectAccessible(page);

  await page.getByRole('button', { name: 'Share' }).click();
  await expect(page.getByRole('dialog').getByRole('button', { name: 'Copied' })).toBeVisible();
  await freshPage.goto(await page.evaluate(() => navigator.clipboard.readText()));
  await expect(mark(freshPage)).toBeVisible();
  await enter(freshPage, 'undo');
  await expect(mark(freshPage)).toBeHidden();
  await expect(busMaster(freshPage)).not.toContainText('changed');
});

test('the prompt completes, recalls, runs a pasted script and lets Tab out', async ({ page }) => {
  await openConsole(page);
  await paste(page, 'setpci -s 81:00.0 VENDOR_ID\nsetpci -s 81:00.0 DEVICE_ID\n');
  await expect(results(page)).toHaveText(['8086', '10d3']);
  await prompt(page).press('ArrowUp');
  await expect(prompt(page)).toHaveValue('setpci -s 81:00.0 DEVICE_ID');
  await enter(page, 'clear');
  await expect(results(page)).toHaveCount(0);
  await prompt(page).fill('setpci -s 81');
  await prompt(page).press('Tab');
  await expect(prompt(page)).toHaveValue('setpci -s 81:00.0 ');
  await prompt(page).press('Tab');
  await expect(page.getByRole('status').filter({ hasText: 'VENDOR_ID' })).toBeVisible();
  await prompt(page).press('Tab');
  await expect(prompt(page)).not.toBeFocused();
});

test('a field is edited in the inspector, by the line that it shows', async ({ page }) => {
  await openConsole(page);
  await busMaster(page).getByRole('button', { name: /^Edit/ }).click();
  await expect(busMaster(page)).toContainText('setpci -s 81:00.0 COMMAND=0000:0004');
  await busMaster(page).getByRole('button', { name: 'Copy the command' }).click();
  await expect(busMaster(page).getByRole('button', { name: 'Copied' })).toBeVisible();
  await busMaster(page).getByRole('button', { name: 'Write' }).click();
  await expect(busMaster(page)).toContainText('changed');
  await expect(busMaster(page)).toBeFocused();
  await expect(page.getByRole('log').locator('.typed')).toHaveText(['setpci -s 81:00.0 COMMAND=0000:0004']);
});
