// What lies over everything else: the epicentre, the top of the list, findings, and what is chosen.

import { state } from "../state.js";
import { INK } from "../symbols.js";
import { number, t } from "../text.js";
import { stroke, trace } from "./lines.js";
import { Space, drawLabel, drawSign, drawTile, setFont } from "./marks.js";
import { near } from "./projection.js";

const PINS = 10;
const CHOSEN = "#00d5ff";

const pixelOf = (view, { lat, lon }) => view.pixel(lat, near(lon, state.basemap.centre_lon));

function polyline(points) {
  const path = new Path2D();
  for (const [x, y] of points) path.lineTo(x, y);
  return path;
}

/** An epicentre out of sight is pointed at from the map's edge, with its distance from the middle. */
function paintEpicentre(view, origin, kmAway) {
  const { width, height, margin, unit } = view;
  const [x, y] = pixelOf(view, origin);
  const [offX, offY] = [x - width / 2, y - height / 2];
  const [roomX, roomY] = [width / 2 - margin.x, height / 2 - margin.y];
  if (Math.abs(offX) < roomX && Math.abs(offY) < roomY) return drawSign(view, "epicentre", x, y, 24);
  const share = Math.min((roomX - 62 * unit) / Math.abs(offX), (roomY - 44 * unit) / Math.abs(offY));
  const [atX, atY] = [width / 2 + offX * share, height / 2 + offY * share];
  const bearing = Math.atan2(offY, offX);
  const corner = ([turn, length]) => [atX + Math.cos(bearing + turn) * length * unit, atY + Math.sin(bearing + turn) * length * unit];
  const arrow = polyline([[0.4, 20], [0, 29], [-0.4, 20]].map(corner));
  stroke(view, arrow, "#ffffff", 6);
  stroke(view, arrow, INK, 2.5);
  drawSign(view, "epicentre", atX, atY, 20);
  setFont(view, 12);
  drawLabel(view, t("map.epicentreAway", { km: number(kmAway) }), atX, atY + (offY > 0 ? -22 : 22) * unit);
}

function paintChosen(view, { rings, roads }) {
  const { detail, area, basemap } = state;
  const outline = (path, width) => {
    stroke(view, path, INK, width + 2.5);
    stroke(view, path, CHOSEN, width);
  };
  const areaRow = basemap.areas.findIndex(({ id }) => id === area);
  if (areaRow >= 0) outline(trace(view, rings, (ring) => rings.area[ring] === areaRow), 2);
  if (!detail?.site) return;
  if (detail.layer === "sections") {
    const [first, last] = detail.entry.rows;
    outline(trace(view, roads, (section) => section >= first && section <= last), 3);
  }
  const ring = new Path2D();
  ring.arc(...pixelOf(view, detail.site), 14 * view.unit, 0, 2 * Math.PI);
  outline(ring, 2.5);
}

/** Each pin stands a little way off, where there is room, so that close neighbours can all be read. */
function placePins(view) {
  const space = new Space(view);
  const pins = state.worklist.entries.filter((entry) => entry.rank).slice(0, PINS)
    .map((entry) => ({ entry, foot: pixelOf(view, entry) }));
  for (const { foot } of pins) space.claim(...foot, 8 * view.unit);
  return pins.flatMap(({ entry, foot }) => {
    for (let attempt = 0; attempt < 36; attempt += 1) {
      const [length, turn] = [(26 + 20 * Math.floor(attempt / 12)) * view.unit, ((attempt - 2) * Math.PI) / 6];
      const [x, y] = [foot[0] + length * Math.cos(turn), foot[1] + length * Math.sin(turn)];
      if (space.claim(x, y, 21 * view.unit)) return [{ entry, foot, x, y }];
    }
    return [];
  });
}

/** Returns the pins and findings drawn, each with its entry of the list. */
export function paintPointers(view, shapes, kmFromCentre) {
  const { picture, worklist, shown } = state;
  if (picture?.fault) {
    const corners = picture.fault.map((corner) => pixelOf(view, corner));
    stroke(view, polyline([...corners, corners[0]]), "#ffffff", 3.5);
    stroke(view, polyline([...corners, corners[0]]), INK, 1.5, [5, 5]);
    stroke(view, polyline(corners.slice(0, 2)), INK, 3);
  }
  paintChosen(view, shapes);
  const pins = worklist ? placePins(view) : [];
  for (const { foot, x, y } of pins) {
    stroke(view, polyline([foot, [x, y]]), "#ffffff", 3);
    stroke(view, polyline([foot, [x, y]]), INK, 1.3);
  }
  const found = (worklist?.found ?? []).map((entry) => {
    const [x, y] = pixelOf(view, entry);
    drawSign(view, entry.status, x, y, entry.status === "passable" ? 14 : 20);
    return { entry, x, y };
  });
  if (shown?.origin) paintEpicentre(view, shown.origin, kmFromCentre(shown.origin));
  setFont(view, 12);
  for (const { entry, x, y } of pins) drawTile(view, String(entry.rank), x, y, { size: 19, radius: 10, colour: INK, edge: "#ffffff" });
  return [...pins, ...found];
}
