namespace TopologyDsl.Orleans;

/// <summary>Decides which of the waiting batches go into the next round, and what becomes of the others.</summary>
internal sealed class RoundBuilder(RoundLog log, HostedTopology topology, Engines engines)
{
    /// <summary>No batch joins a round that has this much, so that its messages stay within Orleans' limit.</summary>
    private const int MostInlineBytes = 4 << 20;

    /// <summary>What an engine's replay of an evaluation costs, as if it were bytes.</summary>
    private const int BytesPerEvaluation = 16;

    private static readonly Outcome SendAgain = new(Receipt: null, Refusal: null, []);

    private readonly List<(Submission Submission, int Place, OrderedBatch Batch)> _taken = [];
    private readonly HashSet<Guid> _ids = [];
    private DateTimeOffset? _clock = log.Head.Clock;
    private long _inlineBytes;

    public bool IsEmpty => _taken.Count == 0;

    public byte[] Batches => OrderedBatch.WriteAll(_taken.ConvertAll(each => each.Batch));

    /// <summary>Deals with as many of its tickets as can be in this round.</summary>
    /// <returns>False if not even the first can.</returns>
    public async ValueTask<bool> TakeAsync(Submission submission)
    {
        submission.Outcomes.Clear();
        if (submission.Seen.IsOfOtherHistoryThan(log.Position))
            return true;

        foreach (var (place, ticket) in submission.Tickets.Index())
        {
            // A rehearsal meets the state as it is stored, so nothing may go before it in its round.
            bool needsRehearsal = ticket.Traits.HasFlag(TicketTraits.NeedsRehearsal);
            if (!IsEmpty && (needsRehearsal || _inlineBytes >= MostInlineBytes || _ids.Contains(ticket.Name.Id)))
                return place > 0;

            var outcome = FindRepeat(ticket) ?? FindFault(ticket) ?? await AdmitAsync(submission, place, needsRehearsal);
            submission.Outcomes.Add(outcome);
            if (ReferenceEquals(outcome, SendAgain))
                break;
        }
        return true;
    }

    /// <summary>Numbers the transitions, and fills in the outcomes of the round's own batches.</summary>
    public PlayedRound Conclude(long mark, RoundResult[] results, long countBytes)
    {
        var changes = TransitionList.MergeReported(results.Select(result => result.Changes));
        var remarks = results.SelectMany(result => result.Remarks).ToLookup(remark => remark.Batch);
        List<StoredBatch> stored = [];
        long bytes = countBytes;
        int evaluations = 0;
        int given = 0;
        foreach (var (number, (submission, place, _)) in _taken.Index())
        {
            var ticket = submission.Tickets[place];
            int before = given;
            evaluations += ticket.Times.Length;
            while (given < changes.Count && changes[given].Evaluation < evaluations)
                given++;

            long through = log.Head.Through + given;
            submission.Outcomes[place] = new(new(given - before, through, IsRepeat: false), Refusal: null, [.. remarks[number]]);
            bytes += (long)ticket.Common.Length * (ticket.Layout.Shards + 1) + ticket.Parts.Sum(part => (long)part.Edits.Length);
            if (!ticket.Traits.HasFlag(TicketTraits.IsTick))
                stored.Add(new(ticket.Name, given - before, through));
        }
        return new(mark, [.. stored], changes, _clock, bytes + BytesPerEvaluation * evaluations);
    }

    private static Outcome Refused(Refusal refusal) => new(Receipt: null, refusal, []);

    private Outcome? FindRepeat(Ticket ticket)
    {
        if (log.Index.Find(ticket.Name.Id) is not { } known)
            return null;

        bool isOwn = known.Name.Attempt == ticket.Name.Attempt;
        bool isOther = known.Name.Fingerprint != ticket.Name.Fingerprint && known.Name.Fingerprint != 0 && ticket.Name.Fingerprint != 0;
        if (!isOwn && (ticket.Traits.HasFlag(TicketTraits.IsNew) || (isOther && ticket.Traits.HasFlag(TicketTraits.HasReusableId))))
            return null;
        return isOther
            ? Refused(new("This Idempotency-Key was used for another request.", Status: 422))
            : new(new(known.Transitions, known.Through, IsRepeat: !isOwn), Refusal: null, []);
    }

    private Outcome? FindFault(Ticket ticket)
    {
        var clock = _clock;
        bool IsSwept(Part part) => part.Edits.Stored?.Pieces[0] < log.Checkpoint.ShelfOf(part.Shard).KeptFrom;
        if (
            ticket.Layout.Shards != log.Checkpoint.Shards
            || ticket.Layout.PartitionedLayer != log.Head.PartitionedLayer
            || Array.Exists(ticket.Parts, IsSwept)
        )
        {
            return SendAgain;
        }

        foreach (var (number, time) in ticket.Times.Index())
        {
            if (time is null || time <= clock)
                continue;
            if (
                ClockGuard.FaultOf(time, clock ?? (ticket.Traits.HasFlag(TicketTraits.IsOfPresent) ? DateTimeOffset.UtcNow : null)) is
                { } fault
            )
            {
                return Refused(new(fault, Evaluation: number));
            }
            clock = time;
        }
        return null;
    }

    /// <returns>Null if it is in the round.</returns>
    private async ValueTask<Outcome?> AdmitAsync(Submission submission, int place, bool needsRehearsal)
    {
        var ticket = submission.Tickets[place];
        if (topology.NumberLayers(ticket.Declarations, out int[] layers) is { } mismatch)
            return Refused(new(mismatch, Status: 409));

        var batch = new OrderedBatch(layers, ticket.Common, ticket.Parts);
        if (
            needsRehearsal
            && await engines.RehearseAsync(log.Position.Mark, batch, ticket.Traits.HasFlag(TicketTraits.RemovesOnlyKnown)) is { } refusal
        )
        {
            return Refused(refusal);
        }

        _clock = ticket.Times.Append(_clock).Max();
        _inlineBytes += ticket.InlineBytes;
        _ids.Add(ticket.Name.Id);
        _taken.Add((submission, place, batch));
        return null;
    }
}
