/**
 * A driver labels the ranges that it claims as it likes: "ICH HD audio", "eth0", "efifb". Only a label that is known
 * to stand for one driver is taken as that driver, so that it never contradicts what lspci says.
 */
const OWN_NAMES = `aacraid ahci amdgpu ast ata_piix ath9k bnx2 bnx2x bnxt_en bochs-drm e1000 e1000e ena hpsa i40e
  i801_smbus iavf ice igb igbvf igc intel_ish_ipc iwlwifi ixgbe ixgbevf lpfc mei_me mlx4_core mlx5_core mpt3sas nvidia
  nvme qla2xxx r8169 rtsx_pci sky2 tg3 thunderbolt uhci_hcd vfio-pci virtio-pci vmxnet3 xhci_hcd`.split(/\s+/);

const DRIVERS = new Map([
  ...OWN_NAMES.map((name) => [name, name] as const),
  ['virtio-pci-modern', 'virtio-pci'],
  ['virtio-pci-legacy', 'virtio-pci'],
  ['xhci-hcd', 'xhci_hcd'],
  ['megasas: LSI', 'megaraid_sas'],
  ['VMD MEMBAR1', 'vmd'],
  ['VMD MEMBAR2', 'vmd'],
]);

export const driverLabelled = (label: string): string | undefined => DRIVERS.get(label);
