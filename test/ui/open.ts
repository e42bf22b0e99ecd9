import { textSource } from '../../src/formats/source';
import { withEngine } from '../../src/ui/engine';
import { useStore } from '../../src/ui/store';

/** Opens the text for components to draw, and returns a way to find a function's id by its address. */
export async function open(text) {
  const overview = await withEngine(async (engine) => {
    await engine.read([textSource('pci.txt', text)]);
    return engine.overview();
  });
  useStore.setState({ overview, isHome: false });
  return (address) => overview.outline.find((row) => row.address === address).id;
}
