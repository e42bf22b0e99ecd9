/** The kinds of device that get a colour and an icon of their own. */
export const CATEGORY_NAMES = {
  display: 'GPU and display',
  accelerator: 'Accelerator',
  network: 'Network',
  storage: 'Storage',
  usb: 'USB and serial',
  media: 'Audio and video',
  bridge: 'Bridge',
  system: 'System',
  other: 'Other',
} as const;

export type Category = keyof typeof CATEGORY_NAMES;

const BY_CLASS: Readonly<Record<number, Category>> = {
  0x0001: 'display',
  0x0604: 'bridge',
  0x0607: 'bridge',
  0x0609: 'bridge',
  0x0680: 'other',
  0x0502: 'other',
  0x0700: 'usb',
  0x0805: 'storage',
  0x0b40: 'accelerator',
  0x0c00: 'usb',
  0x0c03: 'usb',
  0x0c04: 'storage',
  0x0c06: 'network',
};

const BY_BASE_CLASS: Readonly<Record<number, Category>> = {
  0x01: 'storage',
  0x02: 'network',
  0x03: 'display',
  0x04: 'media',
  0x05: 'system',
  0x06: 'system',
  0x07: 'system',
  0x08: 'system',
  0x0c: 'system',
  0x0d: 'network',
  0x10: 'accelerator',
  0x11: 'system',
  0x12: 'accelerator',
  0x13: 'system',
};

export function categoryOf(classId: number | undefined): Category {
  return classId === undefined ? 'other' : (BY_CLASS[classId] ?? BY_BASE_CLASS[classId >> 8] ?? 'other');
}

/** First match wins: a GPU's audio and USB functions carry its product name too. */
const CLASSES_BY_NAME: readonly [RegExp, number][] = [
  [/\bAudio\b|\bcAVS\b/i, 0x0403],
  [/\bUSB\b|\b[xeuo]HCI\b|\bUCSI\b/i, 0x0c03],
  [/\bNVSwitch\b/i, 0x0680],
  [/\bNVMe\b|\bNVM Express\b|\bSSD\b/i, 0x0108],
  [/\bSATA\b|\bAHCI\b|\bSAS|RAID\b|\bSCSI\b|\bIDE\b|\bblock device\b/i, 0x0106],
  [
    /\bEthernet\b|\bNetwork\b|\bConnectX\b|\bFabric Adapter\b|\bWi-?Fi\b|\bWireless\b|\b\d*(?:\.5)?GbE\b|\bInfiniBand\b/i,
    0x0200,
  ],
  [
    /\bGraphics\b|\bGeForce\b|\bQuadro\b|\bTesla\b|\bRadeon\b|\bInstinct\b|\bVGA\b|^(?:G[A-Z]|TU|AD)\d{3}[A-Z]* \[/,
    0x0300,
  ],
  [
    /\b(?:Host|ISA) Bridge\b|\bSMBus\b|\bLPC\b|\beSPI\b|\bIOMMU\b|\bData Fabric\b|\bDummy\b|\bRegisters\b|\bMemory Controller\b|\bRoot Complex\b|\bThermal\b|\bACPI\b/i,
    0x0880,
  ],
];

/** `lspci -tv` prints no class. This guess serves only to colour and group, and is never shown as the class. */
export function classSuggestedBy(deviceName: string | undefined): number | undefined {
  return CLASSES_BY_NAME.find(([pattern]) => pattern.test(deviceName ?? ''))?.[1];
}
