/** QEMU machines, each as `lspci -nnvvvxxxx` printed it in the guest. The files in public/examples are gzipped. */
export const EXAMPLES = [
  { key: 'accelerators', title: 'Accelerator server', about: 'Two switches, four large-BAR cards and two NICs' },
  { key: 'workstation', title: 'Workstation', about: 'NVMe, USB, a NIC and IOMMU groups' },
  { key: 'arm-server', title: 'Arm server', about: 'A switch, a legacy bridge and an SMMU' },
  { key: 'legacy-pc', title: 'Legacy PC', about: 'Bridges three deep, ROMs and two root buses' },
] as const;
