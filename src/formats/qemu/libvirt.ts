/** libvirt's domain XML, as `virsh dumpxml` prints it or as people write it. */
import type { DocumentFormat } from '../document-format';
import { listingOf, type Listing } from '../listing';
import { holdsXml, parseXmlDocuments, type Element, type XmlKind } from '../xml/parse';
import { DUMP_THE_DOMAIN } from './libvirt-elements';

const DOMAIN: XmlKind = {
  root: 'domain',
  sign: /<domain\s[^<>]{0,400}\btype\s*=\s*["']\w+["'][^<>]{0,400}(?<!\/)>\s*</,
  nextStep: DUMP_THE_DOMAIN,
};

async function listingOfDomain(domain: Element, source: string): Promise<Listing> {
  const { words, warnings } = (await import('./libvirt-words')).wordsOfDomain(domain);
  const built = (await import('./machine')).machineFromQemu(words);
  return {
    ...listingOf(source, 'libvirt domain XML', built.machine, [...warnings, ...built.warnings]),
    line: domain.line,
  };
}

export const libvirtDomain: DocumentFormat = {
  isQuoted: true,
  detect: (sample) => holdsXml(sample, DOMAIN),
  async read(text, { source }) {
    const { roots, rest } = await parseXmlDocuments(text, DOMAIN);
    return { listings: await Promise.all(roots.map((domain) => listingOfDomain(domain, source))), rest };
  },
};
