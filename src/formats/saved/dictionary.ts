/**
 * The preset deflate dictionary of link format 1: words that most machines hold, the commonest last. It takes about a
 * third off a small machine's link. Every link ever made depends on these exact bytes, so a change needs a new format.
 */
export const LINK_DICTIONARY = new TextEncoder().encode(
  [
    'Advanced Micro Devices, Inc. [AMD/ATI]NVIDIA CorporationMellanox TechnologiesBroadcom / LSISamsung Electronics Co Ltd',
    'Realtek Semiconductor Co., Ltd. Gigabit Network Connection Chipset Family PCI Express Root Port High Definition Audio ',
    'LPC Interface Controller SATA Controller [AHCI mode] NVM Express Controller DRAM Controller Switch (Downstream) Virtio 1.0 ',
    '"className":"System peripheral"Non-Volatile memory controller"VGA compatible controller"Audio device"SMBus"ISA bridge"',
    'Unclassified device"IDE interface"SCSI storage controller"USB controller"SATA controller"Ethernet controller"Host bridge"',
    '"vitalProductData":["Product Name: "unreadLines":["accessDenied":true,"capabilities":[{"offset":"quoted":{"label":"',
    '"idsFromNames":true,"vendorId":32902,"deviceId":"windows":[{"kind":"memory","range":{"base":"0x","limit":"0x"}},{"kind":"prefetchable"',
    '"known":{"0x0":"ffffffffffffffff"origin":"virtual"legacy"}],"modules":"numaNode":0,"slot":"iommuGroup":"driver":"pcieport"}},',
    '{"format":"pcilens-machine","version":1,"title":"lspci.txt","warnings":[],"roots":[{"domain":0,"bus":0}],"functions":[',
    '{"parent":1,"device":0,"function":0,"config":{"size":4096,"bytes":{"0x0":"00000000000000000000","0x100":"0x2c":"0x3c":"0x40":"',
    '"facts":{"vendorName":"Red Hat, Inc.","deviceName":"QEMU PCI-PCI bridge","className":"PCI bridge","subsystemName":"Red Hat, Inc. QEMU Virtual Machine",',
    '"irq":10,"bars":[{"index":0,"kind":"io","prefetchable":false,"size":"0x100"},{"index":6,"kind":"rom","prefetchable":false,"base":"0x',
    '{"index":4,"kind":"mem64","prefetchable":true,"size":"0x4000"},{"index":1,"kind":"mem32","prefetchable":false,"size":"0x1000"}]}},',
    '{"root":0,"device":1,"function":0,"config":{"size":256,"bytes":{"0x0":"8680"}},"facts":{"vendorName":"Intel Corporation","deviceName":"',
  ].join(''),
);
