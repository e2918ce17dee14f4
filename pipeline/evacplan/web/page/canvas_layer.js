// A canvas that covers the map's view, and is painted again when that has moved.

export const CanvasLayer = L.Layer.extend({
  /** `paint` gets the context, and the view's corner in the map's pixels. */
  initialize(pane, paint) {
    Object.assign(this, { pane, paint, canvas: L.DomUtil.create("canvas", "drawn leaflet-zoom-hide") });
  },
  onAdd(map) {
    map.getPane(this.pane).append(this.canvas);
    this.redraw();
  },
  onRemove() { this.canvas.remove(); },
  getEvents() { return { moveend: this.redraw }; },

  redraw() {
    const { _map: map, canvas } = this;
    if (!map) return;
    const { x, y } = map.getSize();
    Object.assign(canvas, { width: x * devicePixelRatio, height: y * devicePixelRatio });
    Object.assign(canvas.style, { width: `${x}px`, height: `${y}px` });
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    this.paint(context, map.getPixelBounds().min);
  },
});
