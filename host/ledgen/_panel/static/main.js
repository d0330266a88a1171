import { mountBench } from "./bench.js";
import { mountCards } from "./cards.js";
import { mountHeader } from "./header.js";
import { connect } from "./link.js";
import { mountLog } from "./log.js";
import { mountViews } from "./views.js";
import { mountVirtual } from "./virtual.js";
import { mountWaveforms } from "./waveforms.js";

mountViews();
mountHeader();
mountLog();
mountCards(document.getElementById("chips"));
mountWaveforms(document.getElementById("waveforms"));
mountBench(document.getElementById("bench"));
mountVirtual(document.querySelector(".rail"));
connect();
