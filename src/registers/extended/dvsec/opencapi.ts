/** The structures of OpenCAPI, IBM's link for accelerator function units (AFUs). */
import { field, flag, register, scalar, type Table } from '../../table';
import { powerOfTwo } from '../../units';
import type { DesignatedStructure } from './structure';

const structure = (id: number, name: string, layout: readonly Table[]): DesignatedStructure => ({ vendor: 0x1014, id, minimumLength: 0x10, name: `OpenCAPI ${name}`, short: 'OpenCAPI', layout });

export const OPENCAPI_STRUCTURES: readonly DesignatedStructure[] = [
  structure(0xf000, 'Transaction Layer', [
    scalar('Back-off Timers', { offset: 0x10, width: 8, access: 'RW' }, 'How long it waits before it retries.'),
    scalar('Receive Template Capabilities', { offset: 0x18, width: 64 }, 'The packet templates that it can receive; the first dword has the upper 32.'),
    scalar('Transmit Template Configuration', { offset: 0x20, width: 64, access: 'RW' }, 'The packet templates that it may send; the first dword has the upper 32.'),
  ]),
  structure(0xf001, 'Function', [
    register(
      'AFU Presence',
      { offset: 0x0b, width: 8 },
      { lastIndex: field('Max AFU Index', [5, 0], 'The highest index of its units.'), present: flag('AFU Present', 7, 'The function has at least one unit.') },
    ),
    register(
      'Function acTags',
      { offset: 0x0c, width: 32, access: 'RW' },
      { count: field('acTag Length Enabled', [11, 0], 'How many address context tags it may use.'), base: field('acTag Base', [27, 16], 'The first of them.') },
    ),
  ]),
  structure(0xf003, 'AFU Information', [
    register('AFU Information Index', { offset: 0x0a, width: 8, access: 'RW' }, { index: field('AFU Index', [5, 0], 'The unit whose descriptor is to be read.') }),
    register(
      'AFU Descriptor Offset',
      { offset: 0x0c, width: 32, access: 'RW' },
      { offset: field('Offset', [30, 0], 'The place in the descriptor to read.', { format: 'hex' }), valid: flag('Data Valid', 31, 'The data register holds the answer.') },
    ),
    scalar('AFU Descriptor Data', { offset: 0x10, width: 32 }, 'The dword at that place.'),
  ]),
  structure(0xf004, 'AFU Control', [
    register('AFU Control Index', { offset: 0x0a, width: 8 }, { index: field('AFU Index', [5, 0], 'The unit that this structure controls.') }),
    register(
      'AFU Control',
      { offset: 0x0c, width: 32, access: 'RW' },
      {
        pasid: field('PASID Termination Value', [19, 0], 'The address space to stop working for.', { format: 'hex' }),
        terminate: flag('Terminate Valid', 20, 'Starts that stop, and clears when it is done.'),
        enable: flag('Enable AFU', 24, 'The unit runs.'),
      },
    ),
    register(
      'AFU PASIDs',
      { offset: 0x10, width: 64, access: 'RW' },
      {
        supported: field('PASID Length Supported', [4, 0], 'How many address spaces it can serve.', { access: 'RO', values: powerOfTwo }),
        enabled: field('PASID Length Enabled', [12, 8], 'How many it may serve.', { values: powerOfTwo }),
        base: field('PASID Base', [51, 32], 'The first of them.', { format: 'hex' }),
      },
    ),
    register(
      'AFU acTags',
      { offset: 0x18, width: 64, access: 'RW' },
      {
        supported: field('acTag Length Supported', [11, 0], 'How many address context tags it can use.', { access: 'RO' }),
        enabled: field('acTag Length Enabled', [27, 16], 'How many it may use.'),
        base: field('acTag Base', [43, 32], 'The first of them.'),
      },
    ),
  ]),
];
