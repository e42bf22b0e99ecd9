/** For an effect that scrolls: that forces a layout, so it waits for the frame that needs one anyway. */
export function inNextFrame(act: () => void): () => void {
  const frame = requestAnimationFrame(act);
  return () => cancelAnimationFrame(frame);
}
