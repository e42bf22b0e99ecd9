import type { CapabilityDefinition } from '../capability';
import { field, flag, register, scalar } from '../table';

export const powerCapabilities = register(
  'Power Management Capabilities',
  { offset: 2, width: 16, lspci: 'Flags' },
  {
    version: field('Version', [2, 0], 'The revision of the power management specification; 3 is 1.2.', { under: '', lspci: 'version' }),
    pmeClock: flag('PME Clock', 3, 'Needs the PCI clock to signal a wake event.', { lspci: 'PMEClk' }),
    immediateReadiness: flag('Immediate Readiness on Return to D0', 4, 'Needs no delay after it is woken.'),
    specificInit: flag('Device Specific Initialization', 5, 'Needs its own driver’s set-up after entering D0.', { lspci: 'DSI' }),
    auxCurrent: field('Aux Current', [8, 6], 'What it draws from auxiliary power in D3cold.', { values: (code) => `${[0, 55, 100, 160, 220, 270, 320, 375][code]} mA`, lspci: 'AuxCurrent=' }),
    d1: flag('D1 Support', 9, 'Has the D1 light sleep state.', { lspci: 'D1' }),
    d2: flag('D2 Support', 10, 'Has the D2 deep sleep state.', { lspci: 'D2' }),
    wakeD0: flag('PME Support from D0', 11, 'Can signal a wake event while on.', { lspci: 'PME(D0' }),
    wakeD1: flag('PME Support from D1', 12, 'Can wake the system from D1.', { lspci: ',D1' }),
    wakeD2: flag('PME Support from D2', 13, 'Can wake the system from D2.', { lspci: ',D2' }),
    wakeD3hot: flag('PME Support from D3hot', 14, 'Can wake the system while off but powered.', { lspci: ',D3hot' }),
    wakeD3cold: flag('PME Support from D3cold', 15, 'Can wake the system on auxiliary power alone.', { lspci: ',D3cold' }),
  },
);

export const powerControl = register(
  'Power Management Control/Status',
  { offset: 4, width: 16, lspci: 'Status' },
  {
    state: field('PowerState', [1, 0], 'Its power state; only in D0 does it answer more than configuration requests.', {
      access: 'RW',
      values: ['D0', 'D1', 'D2', 'D3hot'],
      lspci: { text: 'D', printed: 'decimal' },
    }),
    noSoftReset: flag('No_Soft_Reset', 3, 'Keeps its settings on the way from D3hot to D0.', { lspci: 'NoSoftRst' }),
    pmeEnable: flag('PME_En', 8, 'May signal wake events.', { access: 'RWS', lspci: 'PME-Enable' }),
    dataSelect: field('Data_Select', [12, 9], 'Which figure the Data register shows.', { access: 'RW', lspci: 'DSel=' }),
    dataScale: field('Data_Scale', [14, 13], 'The unit of the Data register.', { values: ['unknown', '0.1 W', '0.01 W', '0.001 W'], lspci: { text: 'DScale=', printed: 'decimal' } }),
    pmeStatus: flag('PME_Status', 15, 'A wake event is waiting.', { access: 'RW1CS', lspci: 'PME' }),
  },
);

const bridgeExtensions = register(
  'Bridge Support Extensions',
  { offset: 6, width: 8, lspci: 'Bridge' },
  {
    b2: flag('B2_B3#', 6, 'In D3hot the bridge stops its secondary clock; if clear, it cuts that bus’s power.', { lspci: { text: 'B3', inverted: true, fixedIn: 8 } }),
    control: flag('Bus Power/Clock Control Enable', 7, 'The bridge’s power state governs its secondary bus.', { lspci: { text: 'PM', fixedIn: 8 } }),
  },
);

const data = scalar('Data', { offset: 7, width: 8, format: 'decimal' }, 'The power figure that Data_Select picks.');

export const powerManagement: CapabilityDefinition = {
  space: 'standard',
  id: 0x01,
  name: 'Power Management',
  short: 'PM',
  lspci: ['Power Management'],
  layout: [powerCapabilities, powerControl, bridgeExtensions, data],
  conclude({ block, saw }) {
    // lspci prints the line only if some bit of the byte is set, and "PM- B3+" means that it is a reserved one.
    const offset = block.offset + bridgeExtensions.register.offset;
    if (saw(bridgeExtensions.control) && block.config.byteAt(offset) === 0) block.config.fill(offset, 1, 1, 0);
  },
};
