export const say = (ja, en) => (document.documentElement.lang === "en" ? en : ja);

export const NO_ANSWER = say("サーバーから応答がありません。回線を確かめてください。", "No answer from the server. Check the line.");
