/** The registers of one link. A primary interface has two sets, told apart by a suffix, and a secondary one. */
import { field, flag, register, type Table } from '../../table';

const WIDTHS = { 0: '8 bits', 1: '16 bits', 3: '32 bits', 4: '2 bits', 5: '4 bits', 7: 'not connected' };
const width = (lspci: string) => ({ values: WIDTHS, printed: { 0: '8bit', 1: '16bit', 3: '32bit', 4: '2bit', 5: '4bit', 7: 'N/C' }, lspci });

const FREQUENCIES = ['200MHz', '300MHz', '400MHz', '500MHz', '600MHz', '800MHz', '1.0GHz', '1.2GHz', '1.4GHz', '1.6GHz', '1.8GHz', '2.0GHz', '2.2GHz', '2.4GHz', '2.6GHz', 'Vend'];
const frequencyName = (code: number) => (code === 15 ? 'vendor-specific' : FREQUENCIES[code]!.replace(/[MG]/, ' $&'));

export function linkSetUp(suffix: string, offset: number): Table[] {
  return [
    register(
      `Link Control${suffix}`,
      { offset, width: 16, access: 'RW', lspci: `Link Control${suffix}` },
      {
        crcFlood: flag('CRC Flood Enable', 1, 'A CRC error floods the chain with sync packets.', { lspci: 'CFlE' }),
        crcTest: flag('CRC Start Test', 2, 'Runs the CRC test on the link.', { lspci: 'CST' }),
        crcForce: flag('CRC Force Error', 3, 'Sends bad CRCs on purpose.', { lspci: 'CFE' }),
        failure: flag('Link Failure', 4, 'The link has failed.', { access: 'RW1CS', lspci: '<LkFail' }),
        initialized: flag('Initialization Complete', 5, 'The link is up.', { access: 'RO', lspci: 'Init' }),
        endOfChain: flag('End of Chain', 6, 'Nothing is forwarded on this link.', { lspci: 'EOC' }),
        transmitterOff: flag('Transmitter Off', 7, 'Its transmitter is shut down.', { lspci: 'TXO' }),
        crcErrors: field('CRC Error', [11, 8], 'One bit for each byte lane that saw a bad CRC.', { access: 'RW1CS', format: 'hex', lspci: '<CRCErr=' }),
        isochronous: flag('Isochronous Flow Control Enable', 12, 'Isochronous traffic has buffers of its own.', { access: 'RWS', lspci: 'IsocEn' }),
        tristate: flag('LDTSTOP# Tristate Enable', 13, 'Its transmitter floats while the link is stopped.', { access: 'RWS', lspci: 'LSEn' }),
        extendedControl: flag('Extended CTL Time', 14, 'Holds CTL for longer when the link restarts.', { access: 'RWS', lspci: 'ExtCTL' }),
        addressing64: flag('64-bit Addressing Enable', 15, 'Requests may have addresses of more than 40 bits.', { access: 'RWS', lspci: '64b' }),
      },
    ),
    register(
      `Link Configuration${suffix}`,
      { offset: offset + 2, width: 16, lspci: `Link Config${suffix}` },
      {
        maxWidthIn: field('Max Link Width In', [2, 0], 'The widest that it can receive.', width('MLWI=')),
        dwordFlowIn: flag('Doubleword Flow Control In', 3, 'Its receiver can count buffers in dwords.', { lspci: 'DwFcIn' }),
        maxWidthOut: field('Max Link Width Out', [6, 4], 'The widest that it can send.', width('MLWO=')),
        dwordFlowOut: flag('Doubleword Flow Control Out', 7, 'Its transmitter can count buffers in dwords.', { lspci: 'DwFcOut' }),
        widthIn: field('Link Width In', [10, 8], 'The width at which it receives.', { access: 'RWS', ...width('LWI=') }),
        dwordFlowInEnable: flag('Doubleword Flow Control In Enable', 11, 'Its receiver counts buffers in dwords.', { access: 'RWS', lspci: 'DwFcInEn' }),
        widthOut: field('Link Width Out', [14, 12], 'The width at which it sends.', { access: 'RWS', ...width('LWO=') }),
        dwordFlowOutEnable: flag('Doubleword Flow Control Out Enable', 15, 'Its transmitter counts buffers in dwords.', { access: 'RWS', lspci: 'DwFcOutEn' }),
      },
    ),
  ];
}

/** lspci reads only the low byte, so it prints - for every higher frequency. */
const frequencyFlags = Object.fromEntries(
  FREQUENCIES.map((text, bit) => [text, flag(frequencyName(bit), bit, 'The link can run at this clock.', { lspci: { text, fixedIn: bit < 8 ? 0 : Infinity } })]),
);

export function linkClock(suffix: string, offset: number): Table[] {
  return [
    register(
      `Link Frequency and Error${suffix}`,
      { offset, width: 8, access: 'RW1CS', lspci: `Link Error${suffix}` },
      {
        frequency: field('Link Frequency', [3, 0], 'The clock of its transmitter; data moves on both edges.', {
          access: 'RWS',
          values: frequencyName,
          printed: FREQUENCIES,
          under: '',
          lspci: `Link Frequency${suffix}:`,
        }),
        protocol: flag('Protocol Error', 4, 'It received something that breaks the protocol.', { lspci: '<Prot' }),
        overflow: flag('Overflow Error', 5, 'It received a packet that it had no buffer for.', { lspci: '<Ovfl' }),
        endOfChain: flag('End of Chain Error', 6, 'A packet was dropped at the end of the chain.', { lspci: '<EOC' }),
        controlTimeout: flag('CTL Timeout', 7, 'CTL may stay low for a second, not a millisecond, before that is an error.', { access: 'RW', lspci: 'CTLTm' }),
      },
    ),
    register(`Link Frequency Capability${suffix}`, { offset: offset + 1, width: 16, lspci: `Link Frequency Capability${suffix}` }, frequencyFlags),
  ];
}
