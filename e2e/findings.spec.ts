import { dropFile, expect, expectAccessible, inspector, row, start, test } from './support';

const MACHINE = `pcilens: 1
devices:
  - { part: root-port, at: '02.0', devices: [nvme-drive] }
`;

test('a finding leads to its evidence, and "Try it" makes it go away', async ({ page }) => {
  await start(page);
  await dropFile(page, 'machine.yaml', MACHINE);
  await page.getByRole('button', { name: 'Description', exact: true }).click();
  await page.getByRole('button', { name: 'Console' }).click();
  // A payload of 256 bytes at the drive, against 128 at its port.
  await page
    .getByPlaceholder('A setpci line')
    .fill('setpci -s 00:02.0 CAP_EXP+8.w=0:e0; setpci -s 01:00.0 CAP_EXP+8.w=20:e0');
  await page.keyboard.press('Enter');
  await expect(row(page, '00:02.0').getByRole('img', { name: 'error' })).toBeVisible();

  await page.getByRole('tab', { name: /^Findings/ }).click();
  const finding = page.getByRole('listitem').filter({ hasText: 'mps-mismatch' });
  await finding.getByRole('link', { name: 'DevCtl MaxPayload 256 bytes' }).click();
  await expect(inspector(page).locator('li[data-lit]')).toContainText('256 bytes');
  await expectAccessible(page);

  await finding.getByRole('button', { name: 'Try it' }).first().click();
  await expect(page.getByRole('status').filter({ hasText: 'Verified' })).toContainText('setpci');
  await expect(finding).toHaveCount(0);
  await expect(row(page, '00:02.0').getByRole('img', { name: 'error' })).toHaveCount(0);
});
