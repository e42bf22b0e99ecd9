import { HOT_ADD_INTO_FIRMWARE_WINDOWS, SPARE_ROOM_REFUSED } from '../test/engine/simulation/logs';
import { APERTURE_TOO_SMALL, BOARD_LOG } from '../test/engine/simulation/machines';
import { expect, expectAccessible, paste, start, test } from './support';

async function simulate(page, text) {
  await start(page);
  await paste(page, text);
  await page.getByRole('tab', { name: 'Simulate' }).click();
  return page.getByRole('region', { name: 'Result of the boot' });
}

test('a shortage is explained, and its fix is tried, stepped through and kept', async ({ page }) => {
  const verdict = await simulate(page, APERTURE_TOO_SMALL);
  await page.getByRole('radio', { name: 'edk2' }).click();
  await expect(page.getByRole('cell', { name: /short by/ })).toBeVisible();
  const fixes = page.getByRole('region', { name: 'Fixes' });
  await expect(fixes).toContainText('X-PciMmio64Mb,string=65536');
  await expectAccessible(page);
  await fixes.getByRole('button', { name: 'Try it' }).first().click();
  await expect(verdict).toContainText('Everything fits');
  await expect(page).toHaveURL(/fw=edk2&set=mmio64/);

  await page.getByRole('radio', { name: 'Steps' }).click();
  await page.getByRole('button', { name: 'Next step' }).click();
  await expect(page.getByRole('heading', { name: 'After step 1' })).toBeVisible();
  await expectAccessible(page);
  await page.getByRole('radio', { name: 'Window sizes' }).click();
  await expect(page.getByRole('heading', { name: /Prefetchable window: 32 GiB/ })).toBeVisible();
  await verdict.getByRole('button', { name: 'Keep' }).click();
  await expect(page.getByRole('button', { name: 'Undo' })).toBeVisible();
  await expect(verdict).toContainText('Everything fits');
});

test('a pasted kernel log gets a device-tree range, and Back takes it away', async ({ page }) => {
  const verdict = await simulate(page, BOARD_LOG);
  await page
    .getByRole('article')
    .filter({ hasText: 'Device-tree range' })
    .getByRole('button', { name: 'Try it' })
    .click();
  await expect(verdict).toContainText('Everything fits');
  await page.goBack();
  await expect(verdict).toContainText('left out');
});

test('a logged failure inside firmware’s windows is reproduced, called harmless and silenced', async ({ page }) => {
  const verdict = await simulate(page, SPARE_ROOM_REFUSED);
  const problems = page.getByRole('group', { name: 'Problems' });
  await expect(verdict).toContainText('Only spare room is missing');
  await expect(problems).toContainText(/window of 01:00.0 .* is 8 MiB short/);
  const fix = page.getByRole('article').filter({ hasText: 'pci=hpmmioprefsize=0' });
  await expect(fix).toBeVisible();
  await expectAccessible(page);
  await fix.getByRole('button', { name: 'Try it' }).click();
  await expect(verdict).toContainText('Everything fits');
  await expect(problems).toContainText('Gone with these changes');
});

test('a failed hot-add is replayed, and a run from reset says that it proves nothing', async ({ page }) => {
  const verdict = await simulate(page, HOT_ADD_INTO_FIRMWARE_WINDOWS);
  await expect(verdict).toContainText('left out');
  await page.getByLabel('Where Linux starts').selectOption('reset');
  await expect(page.getByRole('group', { name: 'Problems' })).toContainText('does not reproduce');
});
