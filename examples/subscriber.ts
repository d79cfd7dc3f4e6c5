// Prints a model's verdicts as they come. By default it listens to `npm start`.
import { connect } from "veilwatch/client";

const [url = "ws://127.0.0.1:7878", model = "renovation"] = process.argv.slice(2);

connect(url, { token: process.env.VEILWATCH_TOKEN })
  .verdicts(model)
  .subscribe({
    next: ({ revision, property, status }) => console.log(revision, JSON.stringify(property), status),
    error(error) {
      console.error(error.message);
      process.exit(1);
    },
  });
