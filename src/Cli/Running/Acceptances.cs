namespace TopologyDsl.Cli;

/// <summary>
/// Carries out <c>--accept</c> and <c>--write-accepted</c>. Both files are read before the layers, so a bad one costs no time.
/// </summary>
internal sealed class Acceptances(Request request, Terminal terminal)
{
    /// <summary>What the file to be written holds now, whose notes it keeps.</summary>
    private readonly AcceptedFindings? _replaced =
        request.WriteAccepted is { } target && Files.CanReadTwice(target) ? Read(target, " It is left as it is.") : null;

    public AcceptedFindings? Accepted { get; } = request.Accept is { } path ? Read(path) : null;

    /// <returns>The violations that nobody has accepted.</returns>
    public List<Result> LeaveOutAccepted(IEnumerable<Result> violations)
    {
        var all = violations.Select(result => (Result: result, Finding: FindingOf(result))).ToList();
        var findings = all.ConvertAll(each => each.Finding);
        var review = (Accepted ?? new([])).Review(findings);
        if (Accepted is not null)
            Tell(review);
        if (request.WriteAccepted is { } path)
        {
            (_replaced ?? Accepted ?? new([])).ReplacedBy(findings).Save(path);
            terminal.Note($"{path} now accepts {Counts.Of(findings.Count, "violation")}. Add --accept {path} to hear only of new ones.");
        }

        var fresh = review.New.ToHashSet(ReferenceEqualityComparer.Instance);
        return [.. all.Where(each => fresh.Contains(each.Finding)).Select(each => each.Result)];
    }

    private static AcceptedFindings Read(string path, string advice = "")
    {
        try
        {
            using var text = new StreamReader(Files.Open(path));
            return AcceptedFindings.Load(text);
        }
        catch (InvalidDataException fault)
        {
            throw new UserException($"{path} is not a file of accepted violations. {fault.Message}{advice}");
        }
    }

    private Finding FindingOf(Result result)
    {
        terminal.Interruption.ThrowIfCancellationRequested();
        return Finding.Of(result.Rule.Info.Name, result.Source, result.Target, result.Violation!);
    }

    private void Tell(FindingReview review)
    {
        foreach (var lapsed in review.Lapsed)
        {
            string ids = lapsed.Target is null ? $"'{lapsed.Source}'" : $"'{lapsed.Source}' and '{lapsed.Target}'";
            terminal.Warn($"{request.Accept}: the acceptance of {lapsed.Rule} for {ids} no longer matches. The fault has gone or changed.");
        }
        terminal.Note($"{Counts.Of(review.Accepted.Count, "accepted violation")} left out.");
    }
}
