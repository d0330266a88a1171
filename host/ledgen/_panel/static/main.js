import { mountCards } from "./cards.js";
import { mountHeader } from "./header.js";
import { connect } from "./link.js";
import { mountLog } from "./log.js";
import { mountViews } from "./views.js";
import { mountWaveforms } from "./waveforms.js";

mountViews();
mountHeader();
mountLog();
mountCards(document.getElementById("chips"));
mountWaveforms(document.getElementById("waveforms"));
connect();
