import { expect, expectAccessible, fixture, inspector, openFixture, row, stateOf, test } from './support';

test('a kernel log adds sizes, apertures and its lines to a hex dump', async ({ page }) => {
  await openFixture(page, 'q35-expanders/lspci-xxx.txt');
  await row(page, '00:1f.2').click();
  const bar = inspector(page).getByRole('row', { name: /^BAR 5/ });
  await expect(bar).toContainText('unknown');

  await page.getByRole('button', { name: /pci\.txt/ }).click();
  const buffer = Buffer.from(fixture('q35-expanders/dmesg.txt'));
  await page
    .getByRole('dialog')
    .locator('input[type=file]')
    .setInputFiles({ name: 'dmesg.txt', mimeType: 'text/plain', buffer });
  await expect(page.getByRole('dialog').getByRole('listitem').last()).toContainText(/kernel log.*BAR sizes.*apertures/);
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await expect(bar).toContainText(`${Number(stateOf('00:1f.2').bars.at(-1).size) / 1024} KiB`);
  await expect(page.getByRole('region', { name: 'Log' })).toContainText('[8086:2922]');

  await page.getByRole('tab', { name: 'Address map' }).click();
  await expect(page.getByRole('button', { name: /^Root 00 +Aperture/ }).first()).toBeVisible();
  await expectAccessible(page);
});
