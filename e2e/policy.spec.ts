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

test('the override beats the platform’s policy, and gives way again', async ({ page }) => {
  await openFixture(page);
  await page.getByRole('tab', { name: 'Policy' }).click();
  await page.getByRole('radio', { name: 'Performance' }).click();
  await page.getByRole('radio', { name: 'Override' }).click();
  const [table, size] = [page.getByRole('table'), page.getByLabel('Max read request size for all')];
  await size.selectOption('1024');
  await expect(table).toContainText('1024 (override)');
  await expectAccessible(page);
  await size.selectOption('not set');
  await expect(table).not.toContainText('(override)');
});
