namespace TopologyDsl.Generator.Syntax;

/// <summary>Looks at the whole of a statement that did not parse, for better advice than its one bad token gives.</summary>
internal sealed class StatementAdvice(TokenReader tokens, ISet<string> layerNames)
{
    private const int MostTokens = 80;

    /// <param name="finding">What the parser said.</param>
    /// <param name="start">The statement's first token.</param>
    public Finding Improve(Finding finding, int start)
    {
        int failedAt = tokens.Index;
        string message = finding.Problem.Message;
        if (!message.StartsWith("Expected ", StringComparison.Ordinal) || tokens.AtStatement || failedAt - start > MostTokens)
            return finding;

        bool isBareCondition =
            tokens.Current.StartsLine
            && (layerNames.Contains(tokens.Current.Value) || tokens.Current.Is("no"))
            && tokens.Peek(1).Kind == TokenKind.Word
            && (failedAt == start || message.Contains("next statement"));
        string? advice = isBareCondition
            ? "A condition needs a name before it. Write 'rule Name: "
                + $"{Words(failedAt, failedAt).Replace(Habits.Mark, "").Replace(" . ", ".")}'."
            : Habits.AdviceFor(Words(start, failedAt));
        if (advice is null)
            return finding;

        string complaint = message.IndexOf("'. ", StringComparison.Ordinal) is >= 0 and var end ? message.Substring(0, end + 2) : message;
        return finding with { Problem = finding.Problem with { Message = $"{complaint} {advice}" } };
    }

    /// <summary>Up to the end of the line on which the parser gave up.</summary>
    private string Words(int start, int failedAt)
    {
        List<string> words = [];
        for (
            int index = start;
            index < failedAt + MostTokens && tokens.Peek(index - failedAt) is { Kind: not TokenKind.End } token;
            index++
        )
        {
            if (index > failedAt && token.StartsLine)
                break;
            string word = token.Kind switch
            {
                TokenKind.Text => "\"…\"",
                TokenKind.Bad or TokenKind.TooLong => "…",
                _ => token.Value,
            };
            words.Add(index == failedAt ? Habits.Mark + word : word);
        }
        return string.Join(" ", words);
    }
}
