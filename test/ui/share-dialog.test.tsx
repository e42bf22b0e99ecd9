import { render, screen, waitFor } from '@testing-library/react';
import userEvent from '@testing-library/user-event';
import { expect, test, vi } from 'vitest';
import ShareDialog from '../../src/ui/share/share-dialog';
import { select } from '../../src/ui/store';
import dump from '../fixtures/q35-expanders/lspci-nnvvvxxxx.txt?raw';
import { open } from './open';

test('it copies the link, states its length and removes serial numbers', async () => {
  userEvent.setup();
  await open(dump);
  render(<ShareDialog onClose={vi.fn()} />);
  await screen.findByRole('button', { name: 'Copied' });
  const link = await navigator.clipboard.readText();
  expect(screen.getByLabelText('Link')).toHaveValue(link);
  expect(screen.getByRole('status')).toHaveTextContent(
    `${link.length.toLocaleString('en')} characters for 14 functions`,
  );
  expect(screen.getByRole('checkbox', { name: /Keep serial numbers.*removed/ })).not.toBeChecked();
  expect(screen.getByRole('checkbox', { name: /Only the selected branch/ })).toBeDisabled();
});

test('the selected branch is the device and the port above it', async () => {
  const idOf = await open(dump);
  select(idOf('41:00.0'));
  render(<ShareDialog onClose={vi.fn()} />);
  await userEvent.click(screen.getByRole('checkbox', { name: /Only the selected branch/ }));
  await waitFor(() => expect(screen.getByRole('status')).toHaveTextContent('for 2 functions'));
});

test('Escape closes it', async () => {
  const onClose = vi.fn();
  await open(dump);
  render(<ShareDialog onClose={onClose} />);
  await userEvent.keyboard('{Escape}');
  expect(onClose).toHaveBeenCalledOnce();
});
