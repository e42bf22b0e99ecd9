import { dropFile, expect, inspector, row, start, test, topology } from './support';

/** Several screens tall, with a fold of empty ports on each switch. */
const MACHINE = `pcilens: 1
devices:
  - { part: root-port, repeat: 12, devices: [{ part: switch, ports: 8, devices: [{ part: nvme-drive, repeat: 6 }] }] }
`;

test('the topology follows the keyboard to a fold, stays as it opens, and returns to a selection', async ({ page }) => {
  await start(page);
  await dropFile(page, 'machine.yaml', MACHINE);
  await page.getByRole('button', { name: 'Description', exact: true }).click();
  await topology(page).getByText('03:00.0', { exact: true }).click();
  await expect(inspector(page)).toBeVisible();

  const focused = topology(page).locator(':focus');
  await topology(page).focus();
  for (const bus of ['01', '0b', '15', '1f']) {
    await expect(topology(page).getByRole('button', { name: `of Switch ${bus}:00.0` })).toBeAttached();
    await page.keyboard.press('Tab');
    await expect(focused).toHaveAccessibleName(`2 empty of Switch ${bus}:00.0`);
    await expect(focused).toBeInViewport({ ratio: 0.9 });
  }
  await page.keyboard.press('Enter');
  await expect(focused).toHaveAttribute('aria-expanded', 'true');
  await expect(focused).toBeInViewport({ ratio: 0.9 });

  await row(page, '00:01.0').click();
  await expect(topology(page).locator('rect[data-selected]')).toBeInViewport();
});
