"""The live page. It runs in a process of its own, and sees a run through its recording."""
