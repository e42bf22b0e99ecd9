import { expect, expectAccessible, openFixture, test } from './support';

test('a machine moves to a platform, whose apertures are edited in place', async ({ page }) => {
  await openFixture(page);
  await page.getByRole('tab', { name: 'Platform' }).click();
  const picker = page.getByRole('combobox', { name: 'Platform' });
  const fit = page.getByRole('region', { name: 'Fit' });
  await picker.selectOption('virt');
  await expect(page.getByRole('textbox', { name: 'ECAM' }).first()).toHaveValue('0x4010000000');
  await expect(fit).toContainText('It fits');

  const size = page.getByRole('textbox', { name: 'Size of aperture 1' });
  await size.fill('2 GiB');
  await size.press('Enter');
  await expect(size).toHaveAccessibleDescription(/overlap/);
  await expectAccessible(page);
  await size.fill('1M');
  await size.press('Enter');
  await expect(fit).toContainText('It does not fit');
  await page.getByRole('button', { name: 'Undo' }).click();
  await expect(size).toHaveValue('0x2eff0000');

  await picker.selectOption('n1sdp');
  const workaround = page.getByRole('checkbox', { name: /valid addresses/ });
  await workaround.click();
  await expect(workaround).not.toBeChecked();
});
