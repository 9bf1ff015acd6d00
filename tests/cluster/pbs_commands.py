"""Stand-ins for qsub, qstat and qdel, after OpenPBS's manual pages. They start no job.

The name that it is called by picks the command. Beside that name, the file `queue` holds the
attributes of each job, and a file `down` makes the server unreachable.
"""

import json
import os
import sys

HERE, NAME = os.path.split(sys.argv[0])
LONGEST_WALLTIME = "48:00:00"


def qsub(queue, arguments):
    *flags, script = (word for word in arguments if word != "-f")
    with open(script) as stream:
        directives = [line.split(None, 2)[1:] for line in stream if line.startswith("#PBS ")]
    job = {"Job_Owner": "user@login", "job_state": "Q", "Submit_arguments": " ".join(arguments)}
    last_index = None
    # The command line wins over the script.
    for flag, value in [*directives, *zip(flags[::2], flags[1::2], strict=True)]:
        name, _, setting = value.strip().partition("=")
        if flag == "-J":
            last_index = int(value.split("-")[1])
        elif flag == "-v":
            job["Variable_List"] = f"PBS_O_WORKDIR={os.getcwd()},{value.strip()}"
        elif flag == "-l":
            job[f"Resource_List.{name}"] = setting
        elif flag == "-W":
            # It must name a job or a whole array, and one that has not ended.
            known = {other["array"] or id for id, other in queue.items()}
            if not set(setting.split(":")[1:]) <= known:
                sys.exit("qsub: illegal -W value")
            job |= {"job_state": "H", "depend": setting}
    if job.get("Resource_List.walltime", "") > LONGEST_WALLTIME:
        sys.exit("qsub: Job violates queue and/or server resource limits")
    with open(f"{HERE}/numbers", "ab") as numbers:
        number = 100 + numbers.write(b".") + os.path.getsize(numbers.name)
    if last_index is None:
        queue[f"{number}.head"] = job | {"array": ""}
        return print(f"{number}.head")
    for index in range(last_index + 1):
        queue[f"{number}[{index}].head"] = job | {"array": f"{number}[].head"}
    print(f"{number}[].head")


def qstat(job, attributes):
    print(f"Job Id: {job}.example")
    for name, value in attributes.items():
        line = f"    {name} = {value}"
        print("\n\t".join(line[start : start + 70] for start in range(0, len(line), 70)))


def main(arguments):
    if os.path.exists(f"{HERE}/down"):
        sys.exit(f"{NAME}: cannot connect to server head (errno=15010)")
    with open(f"{HERE}/queue") as stream:
        queue, status = json.load(stream), 0
    if NAME == "qsub":
        qsub(queue, arguments)
    for word in [] if NAME == "qsub" else [word for word in arguments if word != "-f"]:
        jobs = [job for job in queue if word in (job, queue[job]["array"])]
        if not jobs:
            print(f"{NAME}: Unknown Job Id {word}", file=sys.stderr)
            status = 153
        for job in jobs:
            queue.pop(job) if NAME == "qdel" else qstat(job, queue[job])
    if NAME != "qstat":
        with open(f"{HERE}/queue.new", "w") as stream:
            json.dump(queue, stream)
        os.replace(stream.name, f"{HERE}/queue")
    sys.exit(status)


main(sys.argv[1:])
