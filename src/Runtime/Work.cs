namespace TopologyDsl;

/// <summary>What an evaluation has done so far.</summary>
internal struct Work
{
    public long Candidates,
        ExactTests;

    /// <summary>How many threads it may use; 0 means one.</summary>
    public int Threads;
}
