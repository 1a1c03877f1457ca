namespace TopologyDsl.Cli;

/// <summary>Something that the user can mend. It ends the run with its message and exit status 2.</summary>
internal sealed class UserException(string message) : Exception(message);

/// <summary>One row or feature is bad. Whoever catches it adds the file and the place, and goes on under <c>--skip-bad</c>.</summary>
internal sealed class BadRecordException(string reason) : Exception(reason);
