// Starting the page, and showing the state whenever it changes.

import { fetchView, showError } from "./api.js";
import { byId, setUpWords } from "./dom.js";
import { setUpCaseText, setUpUploads, showCaseText, showSheets } from "./files.js";
import { setUpControls, showControls, showForm } from "./form.js";
import { setUpTabs, setUpToolbar, showNotice, showTabs, showToolbar } from "./navigation.js";
import { refreshQuickViews, setUpJobs, showJob, watchJob } from "./refresh.js";
import { setUpResults, showResults } from "./results.js";
import { draftOrBlank, state, subscribe, update, updateUnlessOlder } from "./state.js";

function showState() {
  const isOpen = state.draft.revision > 0;
  byId("welcome").hidden = isOpen;
  byId("side").hidden = byId("main").hidden = !isOpen;
  showToolbar();
  showNotice();
  if (isOpen) {
    showTabs();
    showControls();
    refreshQuickViews();
    showResults();
    showJob();
    showForm();
    showSheets();
    showCaseText();
  }
  // For scripts that drive the page: the revision that it shows, once all changes are answered.
  document.body.dataset.revision = state.pending ? "" : String(state.draft.revision);
}

const [fixed, draft, results, job] = await Promise.all([
  fetchView("words"),
  fetchView("draft"),
  fetchView("results"),
  fetchView("job"),
]);
setUpWords(fixed.words, fixed.language);
setUpToolbar(fixed.examples);
setUpTabs();
setUpControls();
setUpJobs();
setUpResults();
setUpUploads();
setUpCaseText();
// Leaving the field sends a value that is still being typed, so a reload does not lose it.
window.addEventListener("beforeunload", () => {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
});
// Another browser tab may have changed the draft meanwhile.
window.addEventListener("focus", () =>
  fetchView("draft").then((now) => updateUnlessOlder("draft", draftOrBlank(now)), showError),
);
subscribe(showState);
update({ scatterInputs: fixed.scatter, draft: draftOrBlank(draft), results, job });
watchJob();
