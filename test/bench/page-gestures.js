/** What a user does with a large machine, in order. Only CSS selectors: a search by role would itself be a long task. */

const PAUSE_MS = 60;

async function repeat(page, times, act) {
  for (let step = 0; step < times; step++) {
    await act(step);
    await page.waitForTimeout(PAUSE_MS);
  }
}

async function pointAt(page, selector) {
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  const centre = { x: x + width / 2, y: y + height / 2 };
  await page.mouse.move(centre.x, centre.y);
  return centre;
}

async function select(page) {
  await page.click('#row-0');
  await page.waitForSelector('.inspector-head');
  const keys = ['*', 'ArrowDown', 'ArrowDown', 'ArrowDown', 'ArrowDown', 'PageDown', 'ArrowDown', 'End', 'Home'];
  await repeat(page, keys.length, (step) => page.keyboard.press(keys[step]));
}

async function search(page) {
  for (const words of ['00:0', 'maxpayload']) {
    await page.fill('input[type=search]', '');
    await repeat(page, words.length, (step) => page.keyboard.press(words[step]));
    await page.waitForSelector('.outline-count');
  }
  await page.fill('input[type=search]', '');
}

async function panTopology(page) {
  const { x, y } = await pointAt(page, '.diagram');
  await repeat(page, 3, async () => {
    await page.mouse.move(x, y + 200);
    await page.mouse.down();
    await page.mouse.move(x, y - 200, { steps: 5 });
    await page.mouse.up();
  });
}

async function zoomTopology(page) {
  await pointAt(page, '.diagram');
  await repeat(page, 16, (step) => page.mouse.wheel(0, step < 8 ? 240 : -240));
  await page.focus('.diagram');
  await page.keyboard.press('0');
}

async function scrollMap(page) {
  await pointAt(page, '.icicle');
  await repeat(page, 10, () => page.mouse.wheel(0, 500));
}

async function zoomMap(page) {
  await repeat(page, 2, async () => {
    await page.locator('.icicle .zoom').first().dispatchEvent('click');
    await page.waitForSelector('.trail [aria-current=true]');
    await page.click('.trail > button');
  });
}

async function openMap(page) {
  await page.click('[role=tab][data-key=map]');
  await page.waitForSelector('.icicle .block');
}

export const GESTURES = {
  'selecting, topology': select,
  'searching, topology': search,
  'panning, topology': panTopology,
  'zooming, topology': zoomTopology,
  'selecting, whole topology in view': select,
  'opening the address map': openMap,
  'panning, address map': scrollMap,
  'zooming, address map': zoomMap,
  'selecting, address map': select,
  'searching, address map': search,
};
