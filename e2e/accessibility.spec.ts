import { expect, expectAccessible, inspector, openFixture, row, start, test } from './support';

for (const colorScheme of ['light', 'dark']) {
  test.describe(`axe finds nothing in the ${colorScheme} theme`, () => {
    test.use({ colorScheme });

    test('on the first screen', async ({ page }) => {
      await start(page);
      await expectAccessible(page);
    });

    test('in the topology and the inspector', async ({ page }) => {
      await openFixture(page);
      await row(page, '81:00.0').click();
      await expect(inspector(page).getByRole('group', { name: 'Bytes' })).toBeVisible();
      await expectAccessible(page);
    });

    test('in the address map, before and after reallocating', async ({ page }) => {
      await openFixture(page);
      await page.getByRole('tab', { name: 'Address map' }).click();
      await expect(page.getByRole('group', { name: 'Address map' })).toBeVisible();
      await expectAccessible(page);
      await page.getByRole('button', { name: 'Reallocate' }).click();
      await expect(page.getByRole('group', { name: 'Reallocated' })).toBeVisible();
      await expectAccessible(page);
    });

    test('in the share dialog', async ({ page }) => {
      await openFixture(page);
      await page.getByRole('button', { name: 'Share' }).click();
      await expect(page.getByRole('dialog').getByRole('status')).toContainText('characters');
      await expectAccessible(page);
    });
  });
}
