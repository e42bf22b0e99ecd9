import { Readable } from 'node:stream';
import { afterEach, expect, test, vi } from 'vitest';
import { runScript } from '../../src/cli/run';
import { fixture, sessionOf } from '../support/reading';

afterEach(() => vi.restoreAllMocks());

async function run(script) {
  const session = await sessionOf(fixture('q35-expanders/lspci-nnvvvxxxx.txt'));
  const written = { stdout: '', stderr: '' };
  vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(script)]));
  for (const name of ['stdout', 'stderr'])
    vi.spyOn(process[name], 'write').mockImplementation((text) => !!(written[name] += text));
  return { status: await runScript(session, '-'), ...written };
}

test('lines run in order, and one that is commented out does not', async () => {
  const result = await run('setpci -s 81:0 \\\r\n 3c.b=2a\r\n\r\n# setpci -s 81:0 3c.b=0\r\nsetpci -s 81:0 3c.b');
  expect(result).toEqual({ status: 0, stdout: '2a\n', stderr: expect.stringContaining('line 4: Skipped') });
});

test('a refused line ends the run', async () => {
  const result = await run('setpci -s 81:0 0.w\nsetpci -s 81:0 1.w\nsetpci -s 81:0 2.w\n');
  expect(result).toEqual({ status: 2, stdout: '8086\n', stderr: expect.stringMatching(/line 2: error: .*misaligned/) });
});
