import { expect, inspector, openFixture, outline, row, selectedRow, stateOf, test } from './support';

test.beforeEach(({ page }) => openFixture(page));

test('the keyboard walks and folds the tree', async ({ page }) => {
  const press = async (key, address) => {
    await page.keyboard.press(key);
    await expect(selectedRow(page)).toContainText(address);
  };
  await outline(page).focus();
  await press('ArrowDown', '0000:00');
  await press('ArrowRight', '00:00.0');
  await press('End', '81:00.0');
  await expect(inspector(page)).toContainText('82574L');

  const port = stateOf('81:00.0').parent.slice(5);
  await press('ArrowLeft', port);
  await press('ArrowLeft', port);
  await expect(row(page, '81:00.0')).toBeHidden();
  await press('ArrowRight', port);
  await press('ArrowRight', '81:00.0');
  await press('ArrowUp', port);
  await press('Home', '0000:00');
  await page.keyboard.press('Escape');
  await expect(inspector(page)).toBeHidden();
});

test('a search keeps the path to its match, and Enter selects it', async ({ page }) => {
  const { vendorId, deviceId, parent } = stateOf('41:00.0');
  await page.keyboard.press('/');
  await page.keyboard.type(`${vendorId}:${deviceId}`);
  await expect(outline(page).getByRole('treeitem')).toContainText(['0000:40', parent.slice(5), '41:00.0']);
  await expect(outline(page).getByRole('treeitem')).toHaveCount(3);
  await page.keyboard.press('Enter');
  await expect(selectedRow(page)).toContainText('41:00.0');
  await expect(outline(page)).toBeFocused();

  await page.getByRole('searchbox', { name: 'Search' }).fill('no-such-device');
  await expect(page.getByText('Nothing matches.')).toBeVisible();
});

test('pointing at a field lights its bytes, and pointing at a byte lights its field', async ({ page }) => {
  await row(page, '81:00.0').click();
  const bytes = inspector(page).getByRole('group', { name: 'Bytes' });
  const fields = inspector(page).getByRole('listitem');

  await fields.filter({ has: page.getByText('Device ID', { exact: true }) }).hover();
  await expect(bytes.locator('[data-lit]')).toHaveText(stateOf('81:00.0').deviceId.match(/../g).reverse());

  await bytes.locator('[data-offset="1"]').hover();
  await expect(fields.and(page.locator('[data-lit]'))).toHaveText([/^Vendor ID/]);
});

test('the address map zooms into a window and out again', async ({ page }) => {
  await page.getByRole('tab', { name: 'Address map' }).click();
  const map = page.getByRole('group', { name: 'Address map' });
  const barsOf = (address) => map.getByRole('button', { name: new RegExp(`^${address} .*BAR`) });
  await expect(barsOf('41:00.0')).toHaveCount(1);

  await map.getByRole('button', { name: /^Zoom into 80:00.0 Memory window/ }).click();
  await expect(barsOf('41:00.0')).toHaveCount(0);
  await expect(barsOf('81:00.0')).toHaveCount(stateOf('81:00.0').bars.filter(({ kind }) => kind !== 'io').length);

  await page.getByRole('navigation', { name: 'Zoom' }).getByRole('button', { name: 'All', exact: true }).click();
  await expect(barsOf('41:00.0')).toHaveCount(1);
});

test('a typed address leads to the function that claims it', async ({ page }) => {
  await page.getByRole('tab', { name: 'Address map' }).click();
  await page.getByLabel('Who claims this address?').fill(stateOf('41:00.0').bars[0].base);
  await expect(page.getByRole('tabpanel').getByRole('status')).toContainText('41:00.0');
  await page.keyboard.press('Enter');
  await expect(selectedRow(page)).toContainText('41:00.0');
});

test('Reallocate shows a tighter layout beside that of the input', async ({ page }) => {
  await page.getByRole('button', { name: 'Reallocate' }).click();
  await expect(page.getByRole('region', { name: 'Result of reallocation' })).toContainText('Everything fits');
  // Firmware gave the port 2 MiB. Its one 16 KiB BAR needs only the smallest window that a bridge can have.
  const windowIn = (name) =>
    page.getByRole('group', { name }).getByRole('button', { name: /^40:00.0 .*Memory window/ });
  await expect(windowIn('In the input')).toHaveAccessibleName(/c060_0000–c07f_ffff, 2 MiB/);
  await expect(windowIn('Reallocated')).toHaveAccessibleName(/, 1 MiB/);
});

test('Back and Forward retrace selections and views', async ({ page }) => {
  const selectedTab = page.getByRole('tab', { selected: true });
  await row(page, '41:00.0').click();
  await row(page, '81:00.0').click();
  await page.getByRole('tab', { name: 'Address map' }).click();

  await page.goBack();
  await expect(selectedTab).toHaveText('Topology');
  await page.goBack();
  await expect(selectedRow(page)).toContainText('41:00.0');
  await page.goForward();
  await expect(selectedRow(page)).toContainText('81:00.0');
  await page.goForward();
  await expect(selectedTab).toHaveText('Address map');
});
