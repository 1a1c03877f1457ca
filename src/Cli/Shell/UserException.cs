namespace TopologyDsl.Cli;

/// <summary>Something that the user can mend. It ends the run with its message and exit status 2.</summary>
internal sealed class UserException(string message) : Exception(message)
{
    /// <summary>The tables of a file, if it was refused because none was chosen.</summary>
    public string[] Tables { get; init; } = [];

    /// <summary>The libraries throw all kinds of exception at malformed input. These are the ones that do not mean that.</summary>
    public static bool MeansDamage(Exception fault) =>
        fault is not (UserException or BadRecordException or OutOfMemoryException or OperationCanceledException);
}

/// <summary>One row or feature is bad. Whoever catches it adds the file and the place, and goes on under <c>--skip-bad</c>.</summary>
internal sealed class BadRecordException(string reason) : Exception(reason);
