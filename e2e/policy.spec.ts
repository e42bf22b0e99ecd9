import { expect, expectAccessible, openFixture, test } from './support';

test('a preset is previewed and applied', async ({ page }) => {
  await openFixture(page);
  await page.getByRole('tab', { name: 'Policy' }).click();
  await page.getByRole('radio', { name: 'Performance' }).click();
  await expect(page.getByRole('table', { name: 'Requested and resulting values' })).toContainText('4096');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Apply' }).click();
  await expect(page.getByText('Nothing to change')).toBeVisible();
});
