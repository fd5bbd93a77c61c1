// The stage as an anywidget.

/** @import {Model} from "./types.js" */
import { watchConnection } from "./connection.js";
import { Controls } from "./controls.js";
import { html } from "./dom.js";
import { RequestQueue } from "./requests.js";
import { Stage } from "./stage.js";
import { unpack } from "./wire.js";

/** @type {(message: {download: string}, buffers: DataView<ArrayBuffer>[]) => void} */
function download(message, buffers) {
  const href = URL.createObjectURL(new Blob(buffers));
  html("a", { href, download: message.download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The model of Python's `Stage`, given its `StageView`'s. @type {(view: Model) => Promise<Model>} */
const stageModel = (view) =>
  view.widget_manager.get_model(view.get("stage").replace("IPY_MODEL_", ""));

/** A file is downloaded once, however many views the widget has. @param {{model: Model}} context */
async function initialize(context) {
  const model = await stageModel(context.model);
  model.on("msg:custom", download);
  return () => model.off("msg:custom", download);
}

/** @param {{model: Model, el: HTMLElement}} context */
async function render({ model: view, el }) {
  const model = await stageModel(view);
  const requests = new RequestQueue(model, showWork);
  const stage = new Stage(el, model.get("transport"), requests);
  const controls = new Controls(el);
  let [loaded, loadedTour, updates] = ["", "", Promise.resolve()];
  stage.prompt(model.get("prompts"));
  stage.details.on = model.get("details");
  stage.details.button.addEventListener("click", () => {
    model.set("details", stage.details.on);
    if (stage.live) model.save_changes();
  });

  function endTour() {
    model.set("touring", false);
    if (stage.live) model.save_changes();
  }

  function showWork() {
    const words = model.get("working") || (requests.slow ? "Waiting for the kernel…" : "");
    stage.working(words, model.get("stale"));
  }

  async function update() {
    const [packed, playhead, request_id] = ["animation", "playhead", "answered"].map((name) =>
      model.get(name),
    );
    const animation = packed && packed !== loaded ? await unpack(packed) : undefined;
    loaded = packed;
    if (model.get("tour") !== loadedTour) {
      const tour = await unpack((loadedTour = model.get("tour")));
      if (model.get("touring")) stage.beginTour(tour, endTour);
      else stage.offerTour(tour);
    }
    requests.answered(request_id);
    if (requests.idle && !model.get("stale")) stage.catchUp();
    if (animation) stage.load(animation, playhead);
    showWork();
    if (stage.scene && !el.hasAttribute("data-drawn")) {
      el.append(html("style", {}, model.get("style_once_drawn")));
      el.setAttribute("data-drawn", "");
    }
  }

  const queue = () => (updates = updates.then(update).catch(console.error));
  const events = ["animation", "answered", "working", "stale", "tour"].map(
    (name) => `change:${name}`,
  );
  for (const event of events) model.on(event, queue);
  await queue();
  const stopWatching = watchConnection(model, el, (notice) => {
    stage.cutOff(notice);
    controls.setUsable(!notice);
    showWork();
  });
  return () => {
    stopWatching();
    controls.close();
    for (const event of events) model.off(event, queue);
    requests.close();
    stage.close();
  };
}

export default { initialize, render };
